"""Elimination reaches each ending from any frame."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import (
    Operator,
)

from qiskit_tt_mappers.algebra.strings import PauliString, X, Z
from tests.helpers import (
    seeds,
)
from tests.strings import (
    SHAPES,
    random_steps,
)
from transpiler_passes.frame_search.endings import Ending, closing_turns, eliminate
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.steps.frame import Frame


@given(seeds, st.sampled_from(list(SHAPES)))
def test_elimination_and_closing_turns_undo_a_clifford(random, name):
    steps, frame = random_steps(random, 6, 30, -1), Frame(6)
    for step in steps:
        frame.apply(step)
    images = {q: tuple(frame.push(PauliString.single(q, c)) for c in (Z, X)) for q in range(6)}
    moves = eliminate(images, SHAPES[name], Ending.IDENTITY)
    for move in moves:
        frame.apply(move)
    whole = to_circuit([*steps, *moves, *closing_turns(frame, Ending.IDENTITY)], [], 6)
    assert Operator(whole).equiv(np.eye(64))
