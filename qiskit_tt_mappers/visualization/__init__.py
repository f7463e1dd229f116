"""Drawings. Each returns a Matplotlib figure, and takes ``ax`` to draw on given axes."""

from qiskit_tt_mappers.visualization.budgets import plot_budget
from qiskit_tt_mappers.visualization.charts import plot_comparison, plot_history
from qiskit_tt_mappers.visualization.device import draw_circuit, draw_mapping
from qiskit_tt_mappers.visualization.energies import plot_energies
from qiskit_tt_mappers.visualization.lattice import draw_lattice
from qiskit_tt_mappers.visualization.quenches import plot_curve, plot_sites
from qiskit_tt_mappers.visualization.tree import draw_tree

__all__ = [
    "draw_circuit",
    "draw_lattice",
    "draw_mapping",
    "draw_tree",
    "plot_budget",
    "plot_comparison",
    "plot_curve",
    "plot_energies",
    "plot_history",
    "plot_sites",
]
