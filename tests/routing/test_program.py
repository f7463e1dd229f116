"""Routed blocks, as operators with their global phase, and at the width of a device."""

from itertools import combinations, pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import (
    seeds,
)
from tests.strings import (
    SHAPES,
    assert_is_product,
    assert_pulls_back,
    on_pairs,
    random_strings,
)
from transpiler_passes.routing.program import BlockRouter
from transpiler_passes.steps.program import Request, best_program
from transpiler_passes.steps.schedule import depth_of

HERON = DeviceGraph.of(get_device("heron"))


ONE_CORE = Settings(1, n_jobs=1)


def routed(request, graph, seconds, objective="balanced"):
    return best_program(BlockRouter(request, graph, 2).routed(ONE_CORE, seconds), graph, objective)


@settings(max_examples=40)
@given(seeds, st.sampled_from(list(SHAPES)), st.tuples(*[st.booleans()] * 3), st.integers(2, 4))
def test_blocks_give_the_product_of_exponentials(random, name, flags, width):
    strings, graph = (
        [*random_strings(random, 6, 14, width), *random_strings(random, 6, 1)],
        SHAPES[name],
    )
    blocks = BlockRouter(Request(strings, [0] * 15 if flags[0] else (), *flags[1:]), graph, width)
    for program in (*blocks.routed(ONE_CORE, 0.02), *blocks.in_place(ONE_CORE, 0.01)):
        assert_is_product(program, strings, graph, program.order if flags[0] else None)
        assert flags[2] or program.starts == program.ends


def test_a_scrambled_ring_is_placed_and_its_swaps_merge_into_its_gates():
    sites = np.random.default_rng(0).permutation(26).tolist()
    strings = on_pairs(pairwise([*sites, sites[0]]), ["ZZ"])
    program = routed(Request(strings, (), True, True), HERON, 0.3)
    assert_pulls_back(program, strings, HERON)
    assert program.cost <= 66 and depth_of(program.steps) <= 12


def test_a_free_grid_takes_its_four_colours():
    edges = sorted({tuple(sorted(edge)) for edge in CouplingMap.from_grid(9, 9).get_edges()})
    strings, graph = on_pairs(edges), DeviceGraph.complete(81)
    program = routed(Request(strings, [0] * len(strings)), graph, 0.1)
    assert_pulls_back(program, strings, graph, any_order=True)
    assert (program.cost, depth_of(program.steps)) == (3 * len(edges), 12)


def test_the_error_objective_keeps_off_poor_couplers():
    errors = {(q, q + 1): 0.05 if q < 5 else 0.001 for q in range(11)}
    graph, strings = DeviceGraph("", errors, (0,) * 12), on_pairs(combinations(range(4), 2))
    program = routed(Request(strings, (), True, True), graph, 0.1, "error")
    assert min(step.a for step in program.steps if isinstance(step, Move)) >= 5
