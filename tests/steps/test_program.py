"""Ladder programs, as operators with their global phase."""

from hypothesis import given
from hypothesis import strategies as st

from qiskit_tt_mappers.algebra.paulis import from_label
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import (
    seeds,
)
from tests.strings import (
    SHAPES,
    assert_is_product,
    random_strings,
)
from transpiler_passes.steps.ladders import ladder_bound
from transpiler_passes.steps.program import (
    Request,
    joined,
    ladder_program,
    polished,
    steiner_program,
)


@given(seeds, st.sampled_from(list(SHAPES)))
def test_ladders_give_the_product_of_exponentials(random, name):
    strings, graph = random_strings(random, 6, 8), SHAPES[name]
    halves = [steiner_program(part, graph) for part in (strings[:3], strings[3:])]
    program = polished(joined(halves, [3, 5]))
    assert_is_product(program, strings, graph)
    assert program.cost <= ladder_bound(strings, SteinerTrees(graph))


def test_free_strings_are_sorted_where_that_shares_more():
    strings = [from_label(label, 6) for label in ("XZZZZX", "ZXIXYX", "XZZZZY", "YXIXYX") * 2]
    fixed, free = (
        ladder_program(Request(strings, g), SHAPES["line"], "gates") for g in ((), [0] * 8)
    )
    assert_is_product(free, strings, SHAPES["line"], free.order)
    assert free.cost < fixed.cost
