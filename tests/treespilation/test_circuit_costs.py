import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.algebra.paulis import from_label
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import random_ansatz
from transpiler_passes.steps.rotations import mapped_rotations
from transpiler_passes.treespilation.annealing import treespile
from transpiler_passes.treespilation.circuit_costs import ladder_gates, qiskit_gates

GRID = DeviceGraph.of(CouplingMap.from_grid(4, 4))


def test_qiskit_resynthesises_what_cancellation_cannot():
    graph = DeviceGraph.of(CouplingMap.from_line(2))
    strings = [from_label(label, 2) for label in ("XX", "ZI", "YY", "IX", "ZZ", "YI") * 3]
    assert qiskit_gates(strings, graph) == 3 < ladder_gates(strings, graph)


def test_a_string_pays_for_the_qubit_that_it_skips():
    graph, strings = DeviceGraph.of(CouplingMap.from_line(4)), [from_label("XIZY", 4)]
    assert qiskit_gates(strings, graph) == ladder_gates(strings, graph) == 2 * (2 * 4 - 3 - 1)


@pytest.mark.parametrize(
    ("cost", "gates"), [("transpiled", ladder_gates), ("qiskit", qiskit_gates)]
)
def test_the_history_ends_at_the_count_of_the_chosen_tree(cost, gates):
    generators = random_ansatz(np.random.default_rng(3), 4, 10)[0].terms
    (tree, qubits), history = treespile(4, generators, GRID, Settings(1, 0.05), cost=cost)
    strings = [r.string.relabelled(qubits) for r in mapped_rotations(generators, tree.encoding())]
    assert history[-1] == gates(strings, GRID)
    assert cost != "qiskit" or history[-1] < ladder_gates(strings, GRID)
