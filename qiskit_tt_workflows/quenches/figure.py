"""The figure of a quench: a row of curves, and below it each site against time."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.visualization.quenches import plot_curve, plot_sites

_TITLES = {
    "staggered_magnetisation": "Staggered magnetisation",
    "imbalance": "Imbalance",
    "mean_double_occupancy": "Double occupancy",
    "mean_spin_correlation": "Spin correlation",
    "mean_density_correlation": "Density correlation",
}
"""The means over the lattice that tables and figures show, the most telling first."""
_MEANS_SHOWN = 3

_PANEL_INCHES = (3.1, 2.7)
_LIMITS = {"magnetisation": (-1.0, 1.0)}


def main_curves(curves: Mapping[str, Any], focus: tuple[str, int]) -> list[tuple[str, Any, str]]:
    """What a summary shows: for each curve its quantity, its column in the arrays, and a title."""
    means = [(name, ..., title) for name, title in _TITLES.items() if name in curves]
    quantity, site = focus
    return [(quantity, site, f"{quantity.capitalize()} of site {site}"), *means[:_MEANS_SHOWN]]


def control_title(approximate: bool) -> str:
    """What the classical answer for the true evolution is called."""
    return "Converged" if approximate else "Exact"


def quench_figure(
    *,
    times: Array,
    reliable: Array,
    curves: Mapping[str, Any],
    smooth_times: Array,
    smooth: Mapping[str, Array],
    focus: tuple[str, int],
    approximate: bool,
) -> Any:
    """The curve of ``focus`` and the means, over maps from the device and exact.

    ``smooth`` holds each quantity's exact values at the ``smooth_times``. Times that are not
    ``reliable`` are left out of the device's values.
    """
    pyplot = require("matplotlib.pyplot", "Drawing")
    control = control_title(approximate)
    panels = main_curves(curves, focus)
    maps = []
    for name in ("density", "magnetisation"):
        if name in curves:
            measured = np.where(reliable[:, None], curves[name].values, np.nan)
            maps.append((name, "device", measured))
            if not np.isnan(curves[name].exact).all():
                maps.append((name, control.lower(), curves[name].exact))
    width, height = _PANEL_INCHES
    size = (width * max(2, len(panels), len(maps)), 2 * height + 0.4)
    figure = pyplot.figure(figsize=size, layout="constrained")
    top, bottom = figure.subfigures(2)
    axes = top.subplots(1, len(panels), squeeze=False)[0]
    for ax, (name, column, title) in zip(axes, panels, strict=True):
        curve = curves[name]
        plot_curve(
            times,
            np.where(reliable, curve.values[:, column], np.nan),
            curve.errors[:, column],
            raw=curve.raw[:, column],
            noiseless=curve.noiseless[:, column],
            exact=(smooth_times, smooth[name][:, column]),
            exact_label=control,
            ax=ax,
        )
        ax.set_title(title, fontsize=10)
        ax.get_legend().remove()
    top.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    axes = bottom.subplots(1, len(maps), squeeze=False)[0]
    for ax, (name, source, values) in zip(axes, maps, strict=True):
        both = [own for other, _, own in maps if other == name]
        plot_sites(times, values, limits=_LIMITS.get(name) or _range_of(both), ax=ax)
        ax.set_title(f"{name.capitalize()}, {source}", fontsize=10)
    return figure


def _range_of(tables: list[Array]) -> tuple[float, float]:
    """One range of colours for the device's values and the exact ones."""
    known = np.concatenate([table[~np.isnan(table)] for table in tables])
    return 0.0, max(1.0, float(known.max(initial=0)))
