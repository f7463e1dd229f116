from qiskit_tt_mappers.algebra.strings import Move, X, Z
from transpiler_passes.dynamics.sizes import Twist, fused
from transpiler_passes.steps.frame import Turn

CNOT = Move(0, Z, 1, X)


def test_only_a_two_qubit_rotation_on_a_fractional_coupler_is_fused():
    turns = [Turn(1, Z, 1, 0), Turn(1, Z, 1, 1)]
    assert list(fused([CNOT, *turns, CNOT], {(0, 1)})) == [Twist(CNOT, turns)]
    for inside, couplers in (
        (turns, {(1, 2)}),
        ([Turn(1, X, 1, 0)], {(0, 1)}),
        ([Turn(2, Z, 1, 0)], {(0, 1)}),
        ([Turn(1, Z, 1)], {(0, 1)}),
        ([turns[0], Turn(0, X, 1, 1)], {(0, 1)}),
    ):
        assert list(fused([CNOT, *inside, CNOT], couplers)) == [CNOT, *inside, CNOT]
