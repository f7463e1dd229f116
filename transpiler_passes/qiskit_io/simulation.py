"""Simulating a device-wide circuit on just the qubits that it uses."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import PauliList, SparsePauliOp, Statevector

from qiskit_tt_mappers.algebra.bits import Array
from transpiler_passes.qiskit_io.sizes import gate_qubits, used_qubits

MAX_WORK = 1 << 32
"""The limit on (gates + Pauli strings) × amplitudes, which takes about half a minute."""
_MAX_COMPARISON = 1 << 27
"""The same for comparing two circuits, which takes about a second."""
_MAX_QUBITS = 22
_AGREEMENT = 1e-11
"""Rounding over thousands of gates stays below this distance between two states."""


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
    if len(qubits) > _MAX_QUBITS or (len(circuit.data) + len(observable)) << len(qubits) > MAX_WORK:
        return None
    state = Statevector(restrict_circuit(circuit, qubits))
    return float(state.expectation_value(restrict_observable(observable, qubits)).real)


def same_unitary(
    first: QuantumCircuit, second: QuantumCircuit, *, from_zero: bool = False
) -> bool | None:
    """Whether two transpilations of one circuit agree on a random product state, to rounding.

    With ``from_zero``, they need agree only on |0…0⟩, and up to a phase.
    None if they cannot be simulated quickly: they are wide, symbolic, or measure before the end.
    """
    states = []
    for circuit in (first, second):
        if (state := _output(circuit, from_zero)) is None:
            return None
        states.append(state)
    phase = np.exp(1j * np.angle(np.vdot(states[0], states[1]))) if from_zero else 1
    return bool(np.linalg.norm(phase * states[0] - states[1]) < _AGREEMENT)


def _output(circuit: QuantumCircuit, from_zero: bool) -> Array | None:
    """The state of a laid-out circuit's own qubits, where the others end as |0⟩."""
    if circuit.parameters or circuit.layout is None:
        return None
    starts, ends = circuit.layout.initial_index_layout(True), circuit.layout.final_index_layout()
    qubits = [*ends, *sorted(gate_qubits(circuit).union(starts).difference(ends))]
    if len(circuit.data) << len(qubits) > _MAX_COMPARISON or len(qubits) > _MAX_QUBITS:
        return None
    gates = circuit.remove_final_measurements(inplace=False) if circuit.num_clbits else circuit
    if not all(gate.is_standard_gate() or gate.is_directive() for gate in gates.data):
        return None
    whole = QuantumCircuit(gates.qubits)
    if not from_zero:
        random = np.random.default_rng(0)
        for qubit in starts:
            whole.u(*random.uniform(0, 3, size=3), qubit)
    return Statevector(restrict_circuit(whole.compose(gates), qubits)).data[: 1 << len(ends)]
