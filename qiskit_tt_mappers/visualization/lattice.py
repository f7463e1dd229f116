"""The qubits, edge directions and stabilizers of a compact mapping."""

from typing import Any

import numpy as np

from qiskit_tt_mappers.algebra.strings import LETTERS
from qiskit_tt_mappers.mappers.compact import CompactMapper
from qiskit_tt_mappers.visualization import canvas

_NEAR = 1.5
"""Neighbours are drawn about 1 apart, so a longer line would cross a periodic boundary."""
_STUB = 0.45
"""The length that is drawn at each end of such an edge."""


def draw_lattice(mapper: CompactMapper, *, ax: Any = None) -> Any:
    """One spin's qubits, with its qubit numbers. Arrows run from an edge's X to its Y.

    An edge across a periodic boundary is a dotted stub at each end.

    Args:
        mapper: The compact mapper.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Raises:
        TypeError: It is not a ``CompactMapper``.
        ImportError: Matplotlib is not installed.
    """
    if not isinstance(mapper, CompactMapper):
        raise TypeError(f"expected a CompactMapper, not {type(mapper).__name__}.")
    code = mapper.code(mapper.num_modes)
    sheet = code.sheet
    places = np.array(sheet.positions)
    width, height = (0.85 if sheet.shape else 0.6) * (np.ptp(places, axis=0) + 1)
    ax = canvas.axes(ax, width, height + 0.7, bare=True)
    ax.set_aspect("equal")
    for ring, _ in sheet.loops:
        ax.fill(*places[ring].T, color="#e3eef7", zorder=0)
    for (tail, head), string in sheet.edges.items():
        across = places[head] - places[tail]
        length = np.linalg.norm(across)
        if length > _NEAR:
            for end, sign in ((places[tail], -1), (places[head], 1)):
                stub = np.array([end, end + sign * _STUB * across / length])
                ax.plot(*stub.T, ":", color=canvas.INK, linewidth=1.2, zorder=1)
            continue
        arrow = {"arrowstyle": "-|>", "color": canvas.INK, "shrinkA": 8, "shrinkB": 8}
        ax.annotate("", places[head], places[tail], arrowprops=arrow)
        for qubit, letter in string.letters()[2:]:
            middle = places[[tail, head]].mean(axis=0)
            if np.linalg.norm(middle - places[qubit]) < _NEAR:
                canvas.line(ax, (middle, places[qubit]), canvas.LINK_COLOURS[LETTERS[letter]], 1.2)
    corners = sheet.corners()
    for k, place in enumerate(places):
        if k >= sheet.num_sites:
            canvas.node(ax, place, code.spins * k, canvas.PALETTE[1], marker="s")
        elif k in corners:
            canvas.node(ax, place, code.spins * k, fill=canvas.INK, ink="white")
        else:
            canvas.node(ax, place, code.spins * k, fill="white")
    entries = {f"{c} on face": {"color": canvas.LINK_COLOURS[c]} for c in "XY"}
    if sheet.opening:
        entries["Z on parity"] = {"color": canvas.LINK_COLOURS["Z"]}
    corner = {"color": canvas.INK, "marker": "o", "linewidth": 0}
    canvas.legend(
        ax, {**entries, "stabilizer": {"color": "#e3eef7", "linewidth": 8}, "corner": corner}
    )
    ax.set_title(
        f"Case {mapper.case}: {mapper.num_modes} modes on {mapper.num_qubits} qubits", fontsize=10
    )
    return ax.figure
