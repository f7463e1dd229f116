"""Steiner ladders."""

from hypothesis import given
from hypothesis import strategies as st
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.algebra.paulis import from_label
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import (
    seeds,
)
from tests.strings import (
    SHAPES,
    random_strings,
)
from transpiler_passes.steps.ladders import ladder, ladder_bound
from transpiler_passes.steps.program import steiner_program
from transpiler_passes.steps.schedule import depth_of


@given(seeds, st.sampled_from(list(SHAPES)), st.booleans())
def test_a_ladder_leaves_one_letter_in_the_papers_count(random, name, shallow):
    [string], trees = random_strings(random, 6, 1), SteinerTrees(SHAPES[name])
    moves = ladder(string, trees, shallow=shallow)
    assert 2 * len(moves) == ladder_bound([string], trees)
    for move in moves:
        string = string.moved(move)
    assert string.support.bit_count() == 1


def test_neighbouring_strings_share_their_ladders():
    line = DeviceGraph.of(CouplingMap.from_line(8))
    strings = [from_label(label, 8) for label in ("ZZZZZZXX", "ZZZZZZYY")]
    assert (
        steiner_program(strings[:1], line).cost == 14 and steiner_program(strings, line).cost <= 16
    )


def test_a_shallow_ladder_has_logarithmic_depth():
    moves = ladder(from_label("Z" * 32, 32), SteinerTrees(DeviceGraph.complete(32)), shallow=True)
    assert len(moves) == 31 and depth_of(moves) <= 6
