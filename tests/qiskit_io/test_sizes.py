"""Counting gates and qubits."""

from qiskit import QuantumCircuit
from qiskit.quantum_info import (
    SparsePauliOp,
)

from tests.strings import (
    SHAPES,
)
from transpiler_passes.qiskit_io.sizes import (
    circuit_size,
    count_two_qubit_gates,
    flipped_qubits,
    used_qubits,
)


def test_barriers_are_no_gates_and_control_flow_is_looked_into():
    circuit = QuantumCircuit(6, 1)
    circuit.cx(0, 1)
    circuit.barrier(4, 5)
    circuit.rz(1, 3)
    with circuit.if_test((0, 1)):
        circuit.cz(1, 2)
        circuit.cz(0, 1)
    assert count_two_qubit_gates(circuit) == circuit_size(circuit, SHAPES["line"]).gates == 3
    assert used_qubits(circuit, SparsePauliOp("ZIIIII")) == [0, 1, 2, 3, 5]
    assert 3 not in flipped_qubits(circuit) >= {0, 1, 2}
