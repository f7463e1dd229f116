"""A quantity against time with its error bars, and a map of all sites against time."""

from typing import Any

import numpy as np

from qiskit_tt_mappers.visualization import canvas


def plot_curve(
    times: Any,
    values: Any,
    errors: Any,
    *,
    raw: Any = None,
    noiseless: Any = None,
    exact: tuple[Any, Any] | None = None,
    exact_label: str = "Exact",
    ax: Any = None,
) -> Any:
    """A device's values with bars of one standard error, beside their controls. NaN is left out.

    Args:
        times: The measured times.
        values: One for each time.
        errors: Likewise.
        raw: The values before the correction for noise.
        noiseless: Those of the same circuits without noise.
        exact: The true evolution, as its own times and its values.
        exact_label: Its name in the legend.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.
    """
    ax = canvas.axes(ax, 5, 3.5)
    if exact is not None and _has_values(exact[1]):
        ax.plot(*exact, color=canvas.INK, linewidth=1.2, label=exact_label)
    if _has_values(noiseless):
        style = {"markerfacecolor": "none", "markersize": 8, "color": canvas.PALETTE[1]}
        ax.plot(times, noiseless, "s", label="Circuit without noise", **style)
    if _has_values(raw):
        ax.plot(times, raw, "x", color="#999999", markersize=5, label="Uncorrected")
    style = {"markersize": 4, "capsize": 3, "color": canvas.PALETTE[0]}
    ax.errorbar(times, values, yerr=errors, fmt="o", label="Device", **style)
    ax.set_xlabel("Time")
    ax.legend(frameon=False, fontsize=8)
    return ax.figure


def plot_sites(
    times: Any, values: Any, *, limits: tuple[float, float] | None = None, ax: Any = None
) -> Any:
    """A colour for each site and time. NaN stays blank.

    Args:
        times: The measured times.
        values: Of shape (times, sites).
        limits: The values at the two ends of the colours. By default the least and the largest.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Raises:
        ValueError: The values do not have a row for each time.
    """
    values = np.asarray(values, float)
    if values.ndim != 2 or len(values) != len(times):
        raise ValueError(f"values needs the shape ({len(times)}, sites), not {values.shape}.")
    low, high = limits or (np.nanmin(values), np.nanmax(values))
    ax = canvas.axes(ax, 5, 3.5)
    times = np.asarray(times, float)
    # Each time's cell reaches half way to its neighbours.
    gaps = np.diff(times) if len(times) > 1 else times
    edges = [
        times[0] - gaps[0] / 2,
        *(times[:-1] + gaps[: len(times) - 1] / 2),
        times[-1] + gaps[-1] / 2,
    ]
    colours = "RdBu_r" if low == -high else "viridis"
    sites = np.arange(values.shape[1] + 1) - 0.5
    mesh = ax.pcolormesh(edges, sites, values.T, vmin=low, vmax=high, cmap=colours)
    ax.figure.colorbar(mesh, ax=ax)
    ax.set(xlabel="Time", ylabel="Site")
    ax.yaxis.get_major_locator().set_params(integer=True)
    return ax.figure


def _has_values(values: Any) -> bool:
    return values is not None and not np.isnan(np.asarray(values, float)).all()
