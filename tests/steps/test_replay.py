"""Rotations go where their strings are single letters."""

from qiskit_tt_mappers.algebra.paulis import from_label
from qiskit_tt_mappers.algebra.strings import Move, X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.strings import (
    assert_is_product,
)
from transpiler_passes.steps.program import Program
from transpiler_passes.steps.replay import Replay

STRINGS = [from_label(label, 2) for label in ("-ZZ", "IX", "ZI")]


def test_a_rotation_passes_only_those_that_it_commutes_with():
    replay = Replay(STRINGS, 2)
    assert replay.waiting() == [0, 1]
    replay.extend([Move(1, Z, 0, X)] * 2)
    assert replay.waiting() == [] and Program(replay.steps).order == [2, 0, 1]
    assert_is_product(Program(replay.steps), STRINGS, DeviceGraph.complete(2))


def test_strings_of_one_group_pass_each_other_in_any_case():
    assert Replay(STRINGS, 2, groups=[0, 0, 0]).waiting() == [0]
    assert Replay(STRINGS, 2, groups=[0, 1, 1]).waiting() == [0, 1]
