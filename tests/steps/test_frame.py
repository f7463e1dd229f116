from qiskit_tt_mappers.algebra.strings import Move, X, Z
from transpiler_passes.steps.frame import Turn, count_moves, relabel


def test_relabelling_renames_the_qubits_and_keeps_the_moves():
    steps = relabel([Move(0, Z, 1, X), Turn(1, X, 1, 7)], {0: 5, 1: 3})
    assert steps == [Move(5, Z, 3, X), Turn(3, X, 1, 7)] and count_moves(steps) == 1
