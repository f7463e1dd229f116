import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import TernaryTree
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import random_ansatz
from transpiler_passes.steps.rotations import mapped_rotations
from transpiler_passes.treespilation.annealing import treespile

GRID = DeviceGraph.of(CouplingMap.from_grid(4, 4))


@pytest.mark.parametrize(
    ("size", "search"), [(6, "connected"), (6, "free"), (6, "modes"), (40, "connected")]
)
def test_the_kernels_running_cost_matches_a_plain_count(size, search):
    graph = GRID if size < 9 else DeviceGraph.of(CouplingMap.from_grid(8, 10))
    generators = random_ansatz(np.random.default_rng(size), size, 12)[0].terms
    (tree, qubits), history = treespile(size, generators, graph, Settings(1, 0.01), search=search)
    rotations = mapped_rotations(generators, tree.encoding())
    assert (
        history[0]
        > history[-1]
        == sum(2 * SteinerTrees(graph).cost(r.string.relabelled(qubits).support) for r in rotations)
    )
    assert search != "modes" or tree.children == TernaryTree.jordan_wigner(size).children
