"""An annealing history, and bars that compare mappers or compilers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qiskit_tt_mappers.visualization import canvas


def plot_history(history: Sequence[float], *, ax: Any = None) -> Any:
    """The best cost by round, from ``mapper.history`` or ``compiled.history``.

    Args:
        history: One cost for each round.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Raises:
        ValueError: The history is empty.
        ImportError: Matplotlib is not installed.
    """
    if not len(history):
        raise ValueError("the history is empty. Annealed mappers and treespilation keep one.")
    ax = canvas.axes(ax, 6, 3.5)
    ax.step(range(len(history)), history, where="post", color=canvas.PALETTE[0])
    ax.set(
        xlabel="Round", ylabel="Best cost", title=f"From {history[0]:,.6g} to {history[-1]:,.6g}"
    )
    ax.xaxis.get_major_locator().set_params(integer=True)
    return ax.figure


def plot_comparison(
    results: Mapping[str, Mapping[str, float]],
    *,
    label: str = "Two-qubit gates",
    log: bool = False,
    ax: Any = None,
) -> Any:
    """A group of bars for each case, from ``{case: {method: value}}``.

    Args:
        results: The values. A case need not have every method.
        label: What the values measure.
        log: Whether their axis is logarithmic.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Raises:
        ValueError: There are no values.
        ImportError: Matplotlib is not installed.
    """
    methods = list(dict.fromkeys(method for row in results.values() for method in row))
    if not methods:
        raise ValueError("there are no results to compare.")
    ax = canvas.axes(ax, 7.5, 1.2 + 0.19 * len(results) * (len(methods) + 1))
    thickness = 1 / (len(methods) + 1)
    for k, method in enumerate(methods):
        rows = [(place, row[method]) for place, row in enumerate(results.values()) if method in row]
        places, values = np.array(rows).T
        colour = canvas.PALETTE[k % len(canvas.PALETTE)]
        offset = (k - (len(methods) - 1) / 2) * thickness
        bars = ax.barh(places + offset, values, thickness, color=colour, label=method, log=log)
        ax.bar_label(bars, fmt="{:,.6g}", padding=2, fontsize=8)
    ax.set_yticks(range(len(results)), list(results))
    ax.invert_yaxis()
    ax.margins(x=0.1, y=0.02)
    ax.set_xlabel(label)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, fontsize=9)
    return ax.figure
