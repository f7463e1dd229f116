"""The beam's table of costs against Steiner trees grown one by one."""

import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.strings import (
    SHAPES,
    random_strings,
)
from transpiler_passes.frame_search.costs import COST, DOWNHILL, costs_of, fill, word_for


@pytest.mark.parametrize(
    "graph", [*SHAPES.values(), DeviceGraph.of(CouplingMap.from_line(30)), DeviceGraph.complete(20)]
)
def test_each_toggle_that_a_move_can_make_has_its_true_cost(graph):
    costs, trees, size = (
        costs_of(graph, word_for(graph.num_qubits)),
        SteinerTrees(graph),
        graph.num_qubits,
    )
    for string in random_strings(np.random.default_rng(0), size, 40):
        support, row = string.support, np.uint64(string.support % len(costs.table))
        fill(row, np.uint64(support), costs)
        assert costs.table[row, COST] == trees.cost(support)
        for qubit in range(size):
            if any(support >> other & 1 for other in graph.neighbours[qubit]):
                change = -1 if int(costs.table[row, DOWNHILL]) >> qubit & 1 else 1
                assert change == trees.cost(support ^ 1 << qubit) - trees.cost(support)


def test_a_word_has_a_bit_for_each_qubit():
    assert [np.iinfo(word_for(n)).bits for n in (1, 16, 17, 32, 33, 64)] == [16, 16, 32, 32, 64, 64]
