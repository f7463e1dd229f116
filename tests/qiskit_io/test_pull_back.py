import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import CPhaseGate, RZGate, TGate
from qiskit.quantum_info import Clifford, Operator
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.paulis import as_operator
from qiskit_tt_mappers.algebra.strings import PauliString, X, Y, Z
from tests.helpers import seeds
from transpiler_passes.qiskit_io.pull_back import pull_back
from transpiler_passes.verification.errors import VerificationError


def matrix(string):
    return as_operator(string, 3).to_matrix()


@given(seeds)
def test_a_circuit_is_its_rotations_and_then_its_clifford(random):
    circuit, angles = QuantumCircuit(3), ParameterVector("t", 6)
    for k, angle in enumerate(angles):
        a, b = random.permutation(3)[:2].tolist()
        getattr(circuit, random.choice(["h", "s", "sx", "y"]))(a)
        getattr(circuit, random.choice(["cx", "cz", "ecr", "iswap"]))(a, b)
        turn = random.normal() * angle - angles[k - 1] + np.pi / 2 * random.integers(4)
        name, *arguments = [
            ("rz", turn, a),
            ("rx", turn, a),
            ("ry", turn, a),
            ("p", turn, a),
            ("rzz", turn, a, b),
            ("u", turn, np.pi / 2, angle, a),
            ("r", turn, angle, a),
        ][random.integers(7)]
        getattr(circuit, name)(*arguments)
    (rotations, frame), values = pull_back(circuit), random.normal(size=6)
    clifford = Clifford.from_operator(Operator(circuit.assign_parameters(np.zeros(6)))).to_matrix()
    product = np.eye(8)
    for string, weight, generator in rotations:
        product = expm(-1j * weight * values[generator] * matrix(string)) @ product
    assert Operator(circuit.assign_parameters(values)).equiv(clifford @ product)
    for qubit in range(3):
        for letter in (X, Y, Z):
            pulled = clifford.conj().T @ matrix(PauliString.single(qubit, letter)) @ clifford
            assert np.allclose(matrix(frame.pulled[qubit][letter]), pulled)


@pytest.mark.parametrize(
    "gate",
    [
        TGate(),
        RZGate(np.pi / 2 + 1e-8),
        RZGate(Parameter("a") ** 2),
        CPhaseGate(Parameter("a") + 1),
    ],
)
def test_any_other_gate_is_refused(gate):
    circuit = QuantumCircuit(2)
    circuit.append(gate, range(gate.num_qubits))
    with pytest.raises(VerificationError, match=gate.name):
        pull_back(circuit)
