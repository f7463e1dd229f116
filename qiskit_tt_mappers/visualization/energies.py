"""An estimate with its error bar, beside the values that it should be judged by."""

from collections.abc import Mapping
from typing import Any

from qiskit_tt_mappers.visualization import canvas


def plot_energies(
    energies: Mapping[str, float | tuple[float, float]], *, zero: str | None = None, ax: Any = None
) -> Any:
    """A row for each energy, in mHa above one of them, on an axis that is linear only near 0.

    Args:
        energies: In hartree, each a value or a pair of a value and its standard error.
        zero: The name of the energy that the others are measured from. By default the lowest.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Raises:
        ValueError: There is no energy, or none is named ``zero``.
        ImportError: Matplotlib is not installed.
    """
    pairs = {name: e if isinstance(e, tuple) else (e, 0.0) for name, e in energies.items()}
    if not pairs or (zero is not None and zero not in pairs):
        raise ValueError(f"zero must name one of the energies {list(pairs)}, not {zero!r}.")
    zero = zero or min(pairs, key=pairs.__getitem__)
    ax = canvas.axes(ax, 7, 1.1 + 0.45 * len(pairs))
    for row, (value, error) in enumerate(pairs.values()):
        gap, bar = 1e3 * (value - pairs[zero][0]), 1e3 * error
        colour = canvas.PALETTE[0] if error else canvas.INK
        ax.errorbar(gap, row, xerr=bar or None, fmt="o", color=colour, capsize=4)
        text = f"{gap:,.1f}" + (f" ± {bar:,.1f}" if error else "")
        offset = {"xytext": (0, 7), "textcoords": "offset points"}
        ax.annotate(text, (gap, row), ha="center", fontsize=8, color=colour, **offset)
    ax.axvline(0, color=canvas.FAINT, zorder=0)
    ax.set_xscale("symlog", linthresh=10)
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.autoscale()
    ax.margins(x=0.08)
    ax.set_yticks(range(len(pairs)), list(pairs))
    ax.set(ylim=(len(pairs) - 0.5, -0.7), xlabel=f"mHa above {zero}")
    return ax.figure
