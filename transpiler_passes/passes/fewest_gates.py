"""A pass that runs our pass manager and Qiskit's, and keeps the shorter exact result."""

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, Target, TransformationPass, TranspilerError

from qiskit_tt_mappers.ansatz.from_circuit import read_gates
from transpiler_passes.passes.stages import exact_level_3, qiskit_level_3
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.simulation import same_unitary
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates
from transpiler_passes.verification.errors import VerificationError


class FewestGates(TransformationPass):
    """Takes Qiskit's level 3 if it has fewer two-qubit gates, unless ours chose a mapping.

    Level 3 rounds small angles away. So its circuit counts only if a simulation shows that it lost
    nothing, and otherwise it runs again with exact steps in place of those that round.
    """

    def __init__(self, ours: PassManager, target: Target, seed: int) -> None:
        super().__init__()
        self._ours, self._target, self._seed = ours, target, seed

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the better circuit, and records its layout."""
        circuit = dag_to_circuit(dag)
        best = self._ours.run(circuit)
        if circuit.num_clbits or read_gates(circuit) is None:
            metadata, best = best.metadata, self._better(best, circuit)
            best.metadata = metadata
        if best.layout is not None:
            best.layout.write_into_property_set(self.property_set)
        return circuit_to_dag(best, copy_operations=False)

    def _better(self, ours: QuantumCircuit, circuit: QuantumCircuit) -> QuantumCircuit:
        try:
            theirs = qiskit_level_3(self._target, self._seed).run(circuit)
            if count_two_qubit_gates(ours) <= count_two_qubit_gates(theirs):
                return ours
            check_fit(theirs, self._target)
            if same_unitary(ours, theirs):
                return theirs
        except (TranspilerError, VerificationError, KeyError):
            pass  # Qiskit alone cannot fit every target. The exact run has our passes for that.
        exact = exact_level_3(self._target, self._seed).run(circuit)
        return min(ours, exact, key=count_two_qubit_gates)
