from itertools import pairwise

import numpy as np
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.strings import on_pairs, random_strings
from transpiler_passes.steps.program import Request
from transpiler_passes.unitaries.by_blocks import block_methods

LINE = DeviceGraph.of(CouplingMap.from_line(8))
PAIRS = on_pairs(pairwise(range(8)))


def names(request, graph=LINE):
    return [method.__name__ for method in block_methods(request, graph)]


def test_blocks_also_stay_in_place_where_swaps_would_have_to_be_undone():
    assert names(Request(PAIRS)) == ["routed", "in_place"]
    assert names(Request(PAIRS, free_start=True, free_end=True)) == ["routed"]


def test_many_long_strings_on_few_qubits_and_separate_parts_are_left_to_frames():
    assert names(Request(random_strings(np.random.default_rng(0), 8, 60))) == []
    assert names(Request(on_pairs([(0, 1), (6, 7)])), LINE.restricted([0, 1, 6, 7])) == []
