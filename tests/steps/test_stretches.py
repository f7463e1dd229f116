from qiskit_tt_mappers.algebra.strings import Move, X, Z
from transpiler_passes.steps.frame import Turn
from transpiler_passes.steps.stretches import PairRotation, with_pair_rotations

CNOT = Move(0, Z, 1, X)


def test_only_a_two_qubit_rotation_on_a_fractional_coupler_is_with_pair_rotations():
    turns = [Turn(1, Z, 1, 0), Turn(1, Z, 1, 1)]
    assert list(with_pair_rotations([CNOT, *turns, CNOT], {(0, 1)})) == [PairRotation(CNOT, turns)]
    for inside, couplers in (
        (turns, {(1, 2)}),
        ([Turn(1, X, 1, 0)], {(0, 1)}),
        ([Turn(2, Z, 1, 0)], {(0, 1)}),
        ([Turn(1, Z, 1)], {(0, 1)}),
        ([turns[0], Turn(0, X, 1, 1)], {(0, 1)}),
    ):
        assert list(with_pair_rotations([CNOT, *inside, CNOT], couplers)) == [CNOT, *inside, CNOT]
