"""Reading a whole circuit as the state that it makes from |0…0⟩."""

from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction

from qiskit_tt_mappers.algebra.frame import Frame
from qiskit_tt_mappers.algebra.standard_gates import PauliRotation, gate_steps, pull_back
from transpiler_passes.qiskit_io.formulas.evolutions import TermFormula, is_evolution

MAX_ROTATIONS = 100_000
"""A state with more rotations is compiled as a unitary only."""


class QubitState(NamedTuple):
    """The state clifford·∏rotations·|0…0⟩, up to a phase, and the instructions that follow it."""

    rotations: list[PauliRotation]
    clifford: Frame
    rest: list[CircuitInstruction]
    """Measurements, barriers and one-qubit gates, which can follow a qubit to any place."""


def read_state(circuit: QuantumCircuit) -> QubitState | None:
    """Reads standard gates and evolutions. None if another instruction stands before one of them.

    A barrier is passed over only while no gate has joined two qubits.
    """
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    state = QubitState([], Frame(circuit.num_qubits), [])
    is_product_state = True
    for gate in circuit.data:
        qubits = [index[qubit] for qubit in gate.qubits]
        is_barrier = gate.name == "barrier"
        if is_barrier and is_product_state and not state.rest:
            continue
        if gate.is_standard_gate() and not state.rest:
            steps, _ = gate_steps(gate.name, gate.params, qubits)
        elif not state.rest and is_evolution(gate.operation):
            steps = list(TermFormula.of(gate.operation, qubits).rotations())
        elif is_barrier or gate.name == "measure" or (gate.is_standard_gate() and len(qubits) < 2):
            state.rest.append(gate)
            continue
        else:
            return None
        is_product_state &= len(qubits) < 2
        state.rotations.extend(pull_back(steps, state.clifford))
        if len(state.rotations) > MAX_ROTATIONS:
            return None
    return state
