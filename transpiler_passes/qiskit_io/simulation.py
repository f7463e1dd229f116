"""Simulating a device-wide circuit on just the qubits that it uses."""

from qiskit import QuantumCircuit
from qiskit.quantum_info import PauliList, SparsePauliOp, Statevector

from transpiler_passes.qiskit_io.sizes import used_qubits

MAX_WORK = 1 << 32
"""The limit on (gates + Pauli strings) × amplitudes, which takes about half a minute."""


def restrict_circuit(circuit: QuantumCircuit, qubits: list[int]) -> QuantumCircuit:
    """The circuit's gates, with ``qubits[k]`` renamed k."""
    small = QuantumCircuit(len(qubits), global_phase=circuit.global_phase)
    place = {circuit.qubits[qubit]: wire for qubit, wire in zip(qubits, small.qubits, strict=True)}
    for gate in circuit.data:
        if not gate.is_directive():
            small._append(gate.replace(qubits=[place[qubit] for qubit in gate.qubits]))
    return small


def restrict_observable(observable: SparsePauliOp, qubits: list[int]) -> SparsePauliOp:
    """The same for an observable."""
    paulis = PauliList.from_symplectic(
        observable.paulis.z[:, qubits], observable.paulis.x[:, qubits]
    )
    return SparsePauliOp(paulis, observable.coeffs)


def expectation_value(circuit: QuantumCircuit, observable: SparsePauliOp) -> float | None:
    """By Qiskit's ``Statevector``, or None if that would take too long."""
    qubits = used_qubits(circuit, observable)
    if len(qubits) > 22 or (len(circuit.data) + len(observable)) << len(qubits) > MAX_WORK:
        return None
    state = Statevector(restrict_circuit(circuit, qubits))
    return float(state.expectation_value(restrict_observable(observable, qubits)).real)
