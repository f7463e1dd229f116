"""The axes and colours that all drawings share."""

from typing import Any

from qiskit_tt_mappers.extras import require

PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9")
LINK_COLOURS = {"X": PALETTE[4], "Y": PALETTE[2], "Z": PALETTE[0]}
FAINT = "#cfcfcf"
INK = "#222222"


def axes(ax: Any, width: float, height: float, *, bare: bool = False) -> Any:
    """The given axes, or new ones of this size in inches. Bare ones have no frame.

    Args:
        ax: The axes to draw on. By default a new figure is made.
        width: The width of a new figure.
        height: Its height.
        bare: Whether to hide the frame.

    Returns:
        The axes.

    Raises:
        ImportError: Matplotlib is not installed.
    """
    if ax is None:
        size = (min(max(width, 5), 40), min(max(height, 2.5), 40))
        ax = require("matplotlib.pyplot", "Drawing").subplots(figsize=size, layout="constrained")[1]
    if bare:
        ax.set_axis_off()
    else:
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def line(ax: Any, ends: Any, colour: str, width: float, **style: Any) -> None:
    """A segment behind the nodes.

    Args:
        ax: The axes.
        ends: Two points.
        colour: A Matplotlib colour.
        width: In points.
        **style: More options of ``plot``.
    """
    ax.plot(*zip(*ends, strict=True), color=colour, linewidth=width, zorder=1, **style)


def node(ax: Any, place: Any, text: object, fill: str, ink: str = INK, marker: str = "o") -> None:
    """A labelled disc.

    Args:
        ax: The axes.
        place: Its centre.
        text: Its label.
        fill: Its colour.
        ink: The label's colour.
        marker: Its Matplotlib shape.
    """
    ax.scatter(
        *place,
        s=250,
        color=fill,
        edgecolors=INK if fill == "white" else fill,
        zorder=2,
        marker=marker,
        clip_on=False,
    )
    ax.text(*place, str(text), color=ink, fontsize=7, ha="center", va="center_baseline", zorder=3)


def legend(ax: Any, entries: dict[str, dict[str, Any]]) -> None:
    """A row of line samples below the drawing.

    Args:
        ax: The axes.
        entries: For each label, the options of its ``Line2D``.
    """
    lines = require("matplotlib.lines", "Drawing")
    handles = [lines.Line2D([], [], label=label, **style) for label, style in entries.items()]
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=5,
        frameon=False,
        fontsize=8,
    )
