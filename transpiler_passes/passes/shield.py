"""Hiding our gates from Qiskit's passes, as barriers that keep their place in the circuit."""

from qiskit.circuit import Barrier, Operation
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TransformationPass

from qiskit_tt_mappers.ansatz.gates import FermionicEvolutionGate, OccupationGate
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper
from transpiler_passes.qiskit_io.formulas.evolutions import is_evolution
from transpiler_passes.qiskit_io.formulas.term_orders import number_free_gates

_KEY = "qiskit_tt_shielded"


class Shield(TransformationPass):
    """Replaces each evolution or occupation gate by a labelled barrier."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the circuit with the barriers."""
        number_free_gates(dag)
        hidden = self.property_set[_KEY] = dict[str, Operation]()
        for node in dag.op_nodes():
            if isinstance(node.op, OccupationGate) or is_evolution(node.op):
                label = f"{_KEY}_{len(hidden)}"
                hidden[label] = node.op
                dag.substitute_node(node, Barrier(len(node.qargs), label))
        return dag


class Unshield(TransformationPass):
    """Puts back what ``Shield`` hid."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the circuit with its gates."""
        hidden = self.property_set.pop(_KEY)
        for node in dag.named_nodes("barrier"):
            if node.label in hidden:
                dag.substitute_node(node, hidden[node.label])
        return dag


class JordanWignerFallback(TransformationPass):
    """Fixes Jordan-Wigner for fermionic gates that no layout pass has mapped, and says so."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the circuit without occupation gates."""
        for node in dag.op_nodes():
            if isinstance(node.op, OccupationGate | FermionicEvolutionGate):
                mapper = TernaryTreeMapper("jordan_wigner").to_dict()
                dag.metadata = {**(dag.metadata or {}), "mapper": mapper}
            if isinstance(node.op, OccupationGate):
                dag.substitute_node_with_dag(node, circuit_to_dag(node.op.definition))
        return dag
