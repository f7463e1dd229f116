"""Steps as gates, against their definitions."""

import numpy as np
import pytest
from qiskit.quantum_info import (
    Operator,
)
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z
from tests.strings import (
    matrix,
)
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates
from transpiler_passes.steps.frame import Turn


@pytest.mark.parametrize("sigma", [X, Y, Z])
@pytest.mark.parametrize("tau", [X, Y, Z])
def test_moves_and_turns_are_their_formulas(sigma, tau):
    s, t = matrix(PauliString.single(2, sigma), 3), matrix(PauliString.single(0, tau), 3)
    circuit = to_circuit(
        [Move(2, sigma, 0, tau), Turn(0, tau, -1, 1), Turn(2, sigma, 3)], [9, 0.4], 3, 1
    )
    due = expm(-0.75j * np.pi * s) @ expm(0.4j * t) @ (np.eye(8) + s + t - s @ t) / 2
    assert np.allclose(Operator(circuit).data, np.exp(0.25j * np.pi) * due)
    assert count_two_qubit_gates(circuit) == 1
