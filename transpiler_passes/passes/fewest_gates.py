"""A pass that runs two pass managers and keeps the shorter result."""

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, TransformationPass

from qiskit_tt_mappers.ansatz.from_circuit import read_gates
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates


class FewestGates(TransformationPass):
    """Takes ``rival``'s circuit if it has fewer two-qubit gates, unless ours chose a mapping."""

    def __init__(self, ours: PassManager, rival: PassManager) -> None:
        super().__init__()
        self._ours, self._rival = ours, rival

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the better circuit, and records its layout."""
        circuit = dag_to_circuit(dag)
        best = self._ours.run(circuit)
        if circuit.num_clbits or read_gates(circuit) is None:
            other = self._rival.run(circuit)
            other.metadata = best.metadata
            best = min(best, other, key=count_two_qubit_gates)
        if best.layout is not None:
            best.layout.write_into_property_set(self.property_set)
        return circuit_to_dag(best, copy_operations=False)
