import numpy as np
import pytest
from qiskit.circuit.library import XGate

from qiskit_tt_mappers.ansatz.gate_table import Fill, library_operations
from tests.mode_circuits import random_unitary

gates = pytest.importorskip("ffsim.qiskit")
MATRIX = random_unitary(np.random.default_rng(0), 3)


def test_a_determinant_is_a_fill_and_a_rotation_of_each_spin():
    gate = gates.PrepareSlaterDeterminantJW(3, ([2, 0], [1]), (MATRIX, None))
    fill, alpha, beta = library_operations(gate, range(1, 7))
    assert fill == Fill((3, 1, 5))
    assert (alpha.modes, beta.modes) == ((1, 2, 3), (4, 5, 6))
    assert np.array_equal(alpha.matrix, MATRIX) and np.array_equal(beta.matrix, np.eye(3))


@pytest.mark.parametrize(
    ("gate", "modes"),
    [
        (gates.OrbitalRotationSpinlessJW(3, MATRIX), [0, 2, 4]),
        (gates.OrbitalRotationSpinlessJW(3, MATRIX), [2, 1, 0]),
        (gates.OrbitalRotationSpinlessJW(3, MATRIX, tol=0.1), [0, 1, 2]),
        (gates.OrbitalRotationSpinlessJW(3, MATRIX, max_givens=1), [0, 1, 2]),
        (XGate(), [0]),
    ],
)
def test_a_gate_that_need_not_be_its_matrix_is_left_to_its_definition(gate, modes):
    assert library_operations(gate, modes) is None


def test_a_rounded_matrix_is_made_unitary_and_another_is_refused():
    rounded = gates.OrbitalRotationSpinlessJW(3, MATRIX.round(7), validate=False)
    ((_, matrix),) = library_operations(rounded, range(3))
    assert abs(matrix.conj().T @ matrix - np.eye(3)).max() < 1e-14
    assert abs(matrix - MATRIX).max() < 1e-6
    with pytest.raises(ValueError, match="not unitary"):
        library_operations(gates.OrbitalRotationSpinlessJW(3, 2 * MATRIX, validate=False), range(3))
