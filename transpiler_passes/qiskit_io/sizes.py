"""The size of a circuit: its active qubits, its two-qubit gates and its depth."""

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.quantum_info import SparsePauliOp

from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.steps.objective import Size, size_of_pairs


def count_two_qubit_gates(circuit: QuantumCircuit) -> int:
    """The gates on two qubits, with those inside control flow."""
    return sum(
        sum(map(count_two_qubit_gates, i.operation.blocks))
        if i.is_control_flow()
        else _is_two_qubit(i)
        for i in circuit.data
    )


def two_qubit_depth(circuit: QuantumCircuit) -> int:
    """The depth in those gates."""
    return circuit.depth(_is_two_qubit)


def _is_two_qubit(instruction: CircuitInstruction) -> bool:
    return len(instruction.qubits) == 2 and not instruction.is_directive()


def gate_qubits(circuit: QuantumCircuit) -> set[int]:
    """The qubits that have a gate."""
    touched = {qubit for gate in circuit.data if not gate.is_directive() for qubit in gate.qubits}
    return {circuit.find_bit(qubit).index for qubit in touched}


def flipped_qubits(circuit: QuantumCircuit) -> set[int]:
    """The qubits that have a gate other than a phase, and so may leave |0⟩."""
    touched = {
        q for gate in circuit.data if gate.name not in ("rz", "p", "u1") for q in gate.qubits
    }
    return {circuit.find_bit(qubit).index for qubit in touched}


def used_qubits(circuit: QuantumCircuit, *observables: SparsePauliOp) -> list[int]:
    """The qubits that a gate or an observable acts on; at least one."""
    used = gate_qubits(circuit)
    for observable in observables:
        used.update((observable.paulis.x | observable.paulis.z).any(axis=0).nonzero()[0].tolist())
    return sorted(used) or [0]


def circuit_size(circuit: QuantumCircuit, graph: DeviceGraph) -> Size:
    """Its size for an objective. Gates inside control flow count as gates only."""
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    pairs = [
        (index[q[0]], index[q[1]])
        for i in circuit.data
        if len(q := i.qubits) == 2 and not (i.is_directive() or i.is_control_flow())
    ]
    size = size_of_pairs(pairs, graph)
    return (
        size._replace(gates=count_two_qubit_gates(circuit))
        if circuit.has_control_flow_op()
        else size
    )
