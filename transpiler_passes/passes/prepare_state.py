"""The pass that keeps only the state that a circuit makes from |0…0⟩."""

from qiskit import QuantumCircuit
from qiskit.circuit import Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TransformationPass

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.qiskit_io.circuits import preparation_circuit
from transpiler_passes.qiskit_io.layouts import layout_of
from transpiler_passes.qiskit_io.reading.states import read_state
from transpiler_passes.state_preparation.qubit_states import prepare_qubit_state


class PlacedState(TransformationPass):
    """Replaces a circuit by one on the device that makes its state, and records the layout."""

    def __init__(self, placed: QuantumCircuit, qubits: list[int]) -> None:
        super().__init__()
        self._placed = placed
        self._qubits = qubits

    @classmethod
    def search(
        cls, circuit: QuantumCircuit, graph: DeviceGraph, settings: Settings
    ) -> "PlacedState | None":
        """The pass for this circuit, or None if its state cannot be read or promises no gain."""
        state = read_state(circuit)
        if state is None:
            return None
        found = prepare_qubit_state(state.rotations, state.clifford, graph, settings)
        if found is None:
            return None
        qubits = list(found.preparation.placement.ends)
        gates = preparation_circuit(
            found.preparation, found.ansatz, found.ansatz.angles, graph.num_qubits
        )
        placed = QuantumCircuit(*gates.qregs, circuit.clbits, *circuit.cregs, name=circuit.name)
        # A parameter that needs no gate stays, as a phase on |0⟩, so that lists of values fit.
        for parameter in circuit.parameters:
            if not gates.has_parameter(parameter):
                placed.rz(parameter, qubits[0])
        placed.compose(gates, placed.qubits, inplace=True, copy=False)
        wire_of: dict[Qubit, Qubit] = {
            qubit: placed.qubits[place] for qubit, place in zip(circuit.qubits, qubits, strict=True)
        }
        for gate in state.rest:
            placed._append(gate.replace(qubits=[wire_of[qubit] for qubit in gate.qubits]))
        return cls(placed, qubits)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the circuit on the device's qubits, in CNOTs and one-qubit gates."""
        placed = circuit_to_dag(self._placed)
        layout = layout_of(placed.qubits, self._qubits, self._qubits, dag.qubits)
        layout.write_into_property_set(self.property_set)
        return placed
