"""Searched programs, as operators with their global phase."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import (
    seeds,
)
from tests.strings import (
    SHAPES,
    assert_is_product,
    on_pairs,
    random_strings,
)
from transpiler_passes.frame_search.unitary import UnitarySearch, block_program, segments
from transpiler_passes.steps.program import Request


@given(seeds, st.sampled_from(list(SHAPES)), st.booleans(), st.booleans())
def test_a_search_gives_the_product_of_exponentials(random, name, free_start, free_end):
    strings, graph = random_strings(random, 6, 8), SHAPES[name]
    request = Request(strings, (), free_start, free_end)
    programs = UnitarySearch(request, graph).improve(Settings(1, n_jobs=1), 0.02, 1000)
    assert programs
    for program in programs:
        assert_is_product(program, strings, graph)
        assert free_end or program.starts == program.ends


@pytest.mark.parametrize(
    ("labels", "alone", "swapped"),
    [(["ZZ"], 2, 3), (["XX", "YY"], 2, 3), (["XX", "YY", "ZZ"], 3, 3)],
)
def test_blocks_on_a_pair_take_the_known_least_cnots(labels, alone, swapped):
    strings, pair = tuple(on_pairs([(0, 1)], labels)), DeviceGraph.complete(2)
    for lands, count in (((), alone), ((1, 0), swapped)):
        program = block_program(strings, ((0, 1),), 2, lands=lands)
        assert_is_product(program, strings, pair)
        assert program.cost == count and program.ends.get(0, 0) == len(lands) // 2


def test_segments_cover_the_strings_within_64_qubits():
    trees, strings = (
        SteinerTrees(DeviceGraph.of(CouplingMap.from_line(150))),
        on_pairs(pairwise(range(150))),
    )
    parts = list(segments(strings, trees))
    assert [k for span, _ in parts for k in span] == list(range(len(strings)))
    assert [size for _, size in parts] == [64, 64, 24]
