"""Global phases against Qiskit's ``Operator``."""

import numpy as np
import pytest
from hypothesis import given
from qiskit.quantum_info import (
    Statevector,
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
from transpiler_passes.steps.phase import permutation_phase


@given(seeds)
def test_the_phase_of_cliffords_that_end_in_a_permutation(random):
    steps, frame = random_steps(random, 6, 30, -1), Frame(6)
    for step in steps:
        frame.apply(step)
    images = {q: tuple(frame.push(PauliString.single(q, c)) for c in (Z, X)) for q in range(6)}
    for move in eliminate(images, SHAPES["grid"], Ending.PERMUTED):
        frame.apply(move)
        steps.append(move)
    steps += closing_turns(frame, Ending.PERMUTED)
    amplitude = Statevector(to_circuit(steps, [], 6)).data[0]
    assert amplitude == pytest.approx(np.exp(1j * np.pi / 4 * permutation_phase(steps, 6)))
