"""The pass that fits gates to a target's couplers and angle bounds."""

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target, TransformationPass

from transpiler_passes.qiskit_io.couplers import fit_couplers, is_uniform


class FitCouplers(TransformationPass):
    """Gives each coupler a gate that it has, within its bounds, on a routed circuit."""

    def __init__(self, target: Target) -> None:
        super().__init__()
        self._target = target

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the fitted circuit."""
        if is_uniform(self._target):
            return dag
        fitted = fit_couplers(dag_to_circuit(dag, copy_operations=False), self._target)
        return circuit_to_dag(fitted, copy_operations=False)
