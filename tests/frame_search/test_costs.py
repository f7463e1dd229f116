"""The beam's table of costs against Steiner trees grown one by one."""

import numpy as np
import pytest
from numba import njit
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.strings import (
    SHAPES,
    random_strings,
)
from transpiler_passes.frame_search.costs import COST, DOWNHILL, costs_of, row_of

look_up = njit(lambda support, costs: row_of(support, costs))


@pytest.mark.parametrize(
    "graph", [*SHAPES.values(), DeviceGraph.of(CouplingMap.from_line(30)), DeviceGraph.complete(20)]
)
def test_each_toggle_that_a_move_can_make_has_its_true_cost(graph):
    costs = costs_of(graph)
    trees = SteinerTrees(graph)
    for string in random_strings(np.random.default_rng(0), graph.num_qubits, 40):
        support = string.support
        row = look_up(np.uint64(support), costs)
        assert costs.table[row + COST] == trees.cost(support)
        for qubit in range(graph.num_qubits):
            if any(support >> other & 1 for other in graph.neighbours[qubit]):
                change = -1 if int(costs.table[row + DOWNHILL]) >> qubit & 1 else 1
                assert change == trees.cost(support ^ 1 << qubit) - trees.cost(support)
