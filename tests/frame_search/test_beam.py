"""What one leg of the beam search reports, against its own moves."""

import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.strings import on_pairs
from transpiler_passes.frame_search.beam import Goal, Start, beam_search
from transpiler_passes.frame_search.beam_step import DONE, PAUSED
from transpiler_passes.frame_search.costs import costs_of
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.moves import move_table
from transpiler_passes.frame_search.queue import Queue
from transpiler_passes.frame_search.weights import Score
from transpiler_passes.steps.objective import depth_of
from transpiler_passes.steps.replay import Replay

QUBITS = 20
LINE = DeviceGraph.of(CouplingMap.from_line(QUBITS))
STRINGS = on_pairs([(14, 17), (15, 19), (0, 2)], ["XY", "ZZ"])
IMAGES = [PauliString.single(qubit, letter) for letter in (X, Z) for qubit in range(QUBITS)]


@pytest.mark.parametrize(("max_steps", "status"), [(7, PAUSED), (200, DONE)])
def test_a_leg_reports_where_its_moves_lead(max_steps, status):
    order = np.arange(len(STRINGS))
    x, z = np.array([string[:2] for string in STRINGS], np.uint64).T.copy()
    leg = beam_search(
        Start(np.array([[image[:2] for image in IMAGES]], np.uint64), np.full(QUBITS, 3)),
        Queue(x, z, -1 - order, order.copy(), 0 * order, np.zeros(1, int), 1, 0.0, False),
        Goal(move_table(tuple(LINE.couplers)), 0b111_111_111, Ending.PERMUTED),
        costs_of(LINE),
        Score(),
        window=8,
        width=16,
        max_steps=max_steps,
    )
    moves = [Move(*row) for row in leg.moves.tolist()]
    replay = Replay(STRINGS, QUBITS).extend(moves)
    assert leg.status == status
    assert leg.frame.tolist() == [list(replay.frame.push(image)[:2]) for image in IMAGES]
    assert sorted([*leg.emitted, *replay.waiting()]) == order.tolist()
    assert leg.levels.max() == 3 + depth_of(moves)
    after_the_strings = [
        not Replay(STRINGS, QUBITS).extend(moves[:k]).waiting() for k in range(len(moves))
    ]
    assert leg.closing == after_the_strings.count(True)
