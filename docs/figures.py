"""Puts Matplotlib's figures into the pages that the docs build runs."""

import base64
import io
import math

import matplotlib
import numpy as np
from matplotlib import pyplot

from qiskit_tt_mappers import LinearMapper, SierpinskiMapper

matplotlib.use("Agg")

DOTS_PER_INCH = 110


def current_figure(description: str) -> str:
    """Closes the current figure, and returns it as an HTML image with this description."""
    picture = io.BytesIO()
    pyplot.savefig(picture, format="png", dpi=DOTS_PER_INCH, bbox_inches="tight")
    pyplot.close("all")
    encoded = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/png;base64,{encoded}">'


def _corners(level: int) -> np.ndarray:
    """The nodes of a Sierpinski triangle: three copies of the smaller one, left, top and right."""
    if level == 0:
        return np.zeros((1, 2))
    side = 2 ** (level - 1)
    shifts = [(0, 0), (side / 2, side * math.sqrt(3) / 2), (side, 0)]
    return np.vstack([_corners(level - 1) + shift for shift in shifts])


def draw_sierpinski() -> None:
    """Draws the Sierpinski tree, and the matrices of four mappings."""
    _, axes = pyplot.subplot_mosaic("AABC;AADE", figsize=(9, 4.4), layout="constrained")
    subtrees = SierpinskiMapper(prune=False).matrix(27)
    places = _corners(3)
    for node in range(27):
        above = [other for other in np.flatnonzero(subtrees[:, node]) if other != node]
        if above:
            parent = min(above, key=lambda other: subtrees[other].sum())
            axes["A"].plot(*places[[node, parent]].T, color="grey", linewidth=1)
        ring = {"boxstyle": "circle", "facecolor": "white"}
        axes["A"].text(*places[node], node, ha="center", va="center", fontsize=8, bbox=ring)
    axes["A"].set(title="The tree of 27 modes, before pruning", aspect="equal")
    axes["A"].axis("off")
    matrices = [
        ("B", "Sierpinski, pruned", SierpinskiMapper().matrix(40)),
        ("C", "Jordan-Wigner", np.eye(16)),
        ("D", "Bravyi-Kitaev", LinearMapper.fenwick(16).matrix),
        ("E", "Parity", np.tri(16)),
    ]
    for key, title, matrix in matrices:
        axes[key].imshow(matrix, cmap="Greys")
        axes[key].set(title=title, xticks=[0, len(matrix) - 1], yticks=[0, len(matrix) - 1])
