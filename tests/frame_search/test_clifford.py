"""Undoing a Clifford on a device's couplers."""

from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z, support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.clifford import undoing_moves


def moved(images, moves):
    for move in moves:
        images = [(x.moved(move), z.moved(move)) for x, z in images]
    return images


def test_a_staircase_is_undone_by_as_many_moves_on_coupled_pairs():
    graph = DeviceGraph.of(CouplingMap.from_line(7))
    plain = [(PauliString.single(q, X), PauliString.single(q, Z)) for q in range(7)]
    images = moved(plain, [Move(q, Z, q + 1, X) for q in (0, 1, 2, 3, 4, 5, 3, 1)])
    moves = undoing_moves(images, graph, Settings(1, 1.0, 1))
    assert len(moves) <= 8 and all(abs(move.a - move.b) == 1 for move in moves)
    assert sorted(support_of(pair) for pair in moved(images, moves)) == [1 << q for q in range(7)]
