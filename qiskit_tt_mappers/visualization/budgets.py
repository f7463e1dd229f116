"""Energy against two-qubit gates."""

from collections.abc import Mapping, Sequence
from typing import Any

from qiskit_tt_mappers.visualization import canvas


def plot_budget(
    curves: Mapping[str, Sequence[tuple[float, float]]],
    *,
    levels: Mapping[str, float] | None = None,
    exact: float | None = None,
    ax: Any = None,
) -> Any:
    """The energy that each budget of gates reaches, such as ``prediction.curve``.

    Args:
        curves: For each label, its (two-qubit gates, energy in hartree) points.
        levels: Energies that take no circuit, such as Hartree-Fock's, drawn as lines.
        exact: With it, energies are shown in mHa above this one.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Raises:
        ValueError: There are no points.
        ImportError: Matplotlib is not installed.
    """
    if not any(map(len, curves.values())):
        raise ValueError("there are no points to plot.")

    def height(energy: float) -> float:
        return energy if exact is None else 1e3 * (energy - exact)

    ax = canvas.axes(ax, 6, 3.8)
    for k, (label, points) in enumerate(curves.items()):
        ordered = sorted(points, key=lambda point: (point[0], -point[1]))
        ax.plot(
            [gates for gates, _ in ordered],
            [height(energy) for _, energy in ordered],
            marker="o",
            markersize=4,
            color=canvas.PALETTE[k % len(canvas.PALETTE)],
            label=label,
        )
    for k, (label, energy) in enumerate((levels or {}).items()):
        style = ("--", ":", "-.")[k % 3]
        ax.axhline(height(energy), color=canvas.INK, linewidth=0.8, linestyle=style, label=label)
    ax.set_xlabel("Two-qubit gates")
    ax.set_ylabel("Energy, hartree" if exact is None else "Above the exact energy, mHa")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.legend(frameon=False, fontsize=9)
    return ax.figure
