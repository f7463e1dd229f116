import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit import library as gates
from qiskit.quantum_info import Statevector

from tests.mode_circuits import ansatz_state, distance, random_plain_circuit, state_of
from transpiler_passes.fermionic_circuits.reader import read_circuit
from transpiler_passes.fermionic_circuits.translation import translated

T = Parameter("t")
BETA = Parameter("beta")


def after_mixing(gate, qubits):
    circuit = random_plain_circuit(np.random.default_rng(3), size=4, length=30)
    circuit.append(gate, qubits)
    return circuit


@pytest.mark.parametrize(
    ("gate", "qubits"),
    [
        (gates.TGate(), [1]),
        (gates.UGate(0, 0.3, 0.4), [2]),
        (gates.CZGate(), [3, 0]),
        (gates.CRZGate(0.7), [0, 2]),
        (gates.CRZGate(0.7, ctrl_state=0), [2, 0]),
        (gates.iSwapGate(), [2, 1]),
        (gates.UnitaryGate(np.diag([1, 1, 1, -1])[[0, 2, 1, 3]]), [1, 2]),
    ],
)
def test_any_gate_with_a_fermionic_matrix_is_read(gate, qubits):
    circuit = after_mixing(gate, qubits)
    assert distance(state_of(read_circuit(circuit).circuit), Statevector(circuit)) < 1e-12


@pytest.mark.parametrize(
    ("gate", "qubits"),
    [
        (gates.PhaseGate(T), [1]),
        (gates.RZGate(2 * T), [2]),
        (gates.CPhaseGate(T), [3, 0]),
        (gates.RZZGate(T + 1), [0, 2]),
        (gates.XXPlusYYGate(T, BETA), [1, 2]),
        (gates.XXPlusYYGate(T, np.pi / 2), [2, 1]),
        (gates.XXPlusYYGate(0.4, T), [2, 1]),
    ],
)
def test_symbolic_gates_are_right_at_any_value(gate, qubits):
    circuit = after_mixing(gate, qubits)
    ansatz, _ = translated(read_circuit(circuit).circuit)
    values = {T: 0.37, BETA: -1.2}
    angles = [a.bind_all(values) if hasattr(a, "bind_all") else a for a in ansatz.angles]
    due = Statevector(circuit.assign_parameters(values, strict=False))
    assert distance(ansatz_state(ansatz.with_angles(angles)), due) < 1e-12


@pytest.mark.parametrize(
    ("gate", "qubits", "cause"),
    [
        (gates.HGate(), [1], "mixes numbers"),
        (gates.CXGate(), [1, 2], "mixes numbers"),
        (gates.SwapGate(), [1, 2], "lacks the sign"),
        (gates.XXPlusYYGate(0.3), [0, 2], "not neighbours"),
        (gates.XXPlusYYGate(T), [0, 2], "not neighbours"),
        (gates.RXGate(T), [0], "free parameters"),
        (gates.PhaseGate(np.nan), [0], "not finite"),
        (Gate("opaque", 1, []), [0], "no matrix"),
    ],
)
def test_other_gates_are_refused_with_the_cause(gate, qubits, cause):
    with pytest.raises(ValueError, match=f"{gate.name} on .*{cause}"):
        read_circuit(after_mixing(gate, qubits))


def test_a_symbolic_gate_with_a_standard_name_goes_by_its_definition():
    false = Gate("p", 1, [T])
    false.definition = QuantumCircuit(1)
    false.definition.p(2 * T, 0)
    *_, last = read_circuit(after_mixing(false, [1])).circuit.operations
    assert last.angle.bind_all({T: 1.0}) == -2
