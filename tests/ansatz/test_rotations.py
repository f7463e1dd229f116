import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.circuit.random import random_clifford_circuit
from qiskit.quantum_info import Operator
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.paulis import as_operator
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.ansatz.rotations import Unwound
from tests.helpers import random_evolutions, seeds


@given(seeds)
def test_rotations_and_the_clifford_multiply_to_the_circuit(random):
    circuit = QuantumCircuit(3)
    for name in ("rzx", "ryy", "rxx"):
        circuit.compose(random_clifford_circuit(3, 6, seed=random), inplace=True)
        circuit.append(random_evolutions(random, 3, 1).to_gate(), random.permutation(3).tolist())
        getattr(circuit, name)(random.normal(), 2, 0)
    unwound, rest = Unwound(circuit, flattened=True), Operator(circuit.decompose(reps=2)).data
    for string, amount in unwound.rotations:
        rest = rest @ expm(1j * amount[1] * as_operator(string, 3).to_matrix())
    for string in (PauliString(*pair) for k in (1, 2, 4) for pair in ((k, 0), (0, k))):
        moved = rest.conj().T @ as_operator(string, 3).to_matrix() @ rest
        assert np.allclose(moved, as_operator(unwound.before(string), 3).to_matrix())


def test_a_gate_that_is_nearly_a_clifford_is_not_one():
    circuit = QuantumCircuit(1)
    circuit.rx(np.pi + 1e-11, 0)
    with pytest.raises(ValueError, match="rx"):
        Unwound(circuit, flattened=False)
