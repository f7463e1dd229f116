"""Exact stand-ins for the steps of Qiskit's presets that round small angles away."""

import math

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterExpression
from qiskit.circuit.library import PhaseGate, UGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.quantum_info import Operator
from qiskit.synthesis import OneQubitEulerDecomposer
from qiskit.transpiler import TransformationPass
from qiskit.transpiler.passes.utils.control_flow import trivial_recurse

from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates
from transpiler_passes.qiskit_io.two_qubit import exact_circuit

_EVOLUTIONS = ("PauliEvolution", "fermionic_evolution", "pauli_rotations")
_ROUNDING, _AT_RISK = 1e-13, 1e-3
"""Qiskit may round an angle that is this near a multiple of π/2. Its widest bound is 1.3·10⁻⁴."""


class ExactUnitaries(TransformationPass):
    """Synthesises two-qubit ``UnitaryGate``s before Qiskit can approximate them."""

    @trivial_recurse
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the circuit with CNOTs in their place."""
        for node in dag.named_nodes("unitary"):
            if len(node.qargs) == 2 and (circuit := exact_circuit(node.matrix)) is not None:
                dag.substitute_node_with_dag(node, circuit_to_dag(circuit))
        return dag


class ExactBlocks(TransformationPass):
    """Synthesises each run of gates on one pair again, where that is exact and saves gates."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the circuit with its shorter blocks."""
        for run in dag.collect_2q_runs():
            pairs = [node.qargs for node in run if len(node.qargs) == 2]
            if len(pairs) < 2:
                continue
            wires, block = {qubit: k for k, qubit in enumerate(pairs[0])}, QuantumCircuit(2)
            for node in run:
                block.append(node.op, [wires[qubit] for qubit in node.qargs], copy=False)
            circuit = exact_circuit(Operator(block).data)
            if circuit is not None and count_two_qubit_gates(circuit) < len(pairs):
                node = dag.replace_block_with_op(run, Gate("block", 2, []), wires, False)
                dag.substitute_node_with_dag(node, circuit_to_dag(circuit))
        return dag


class PinSmallAngles(TransformationPass):
    """Fences in the rotations that a later optimisation stage of Qiskit's would drop.

    Each becomes two large rotations between one-qubit barriers, which cost nothing on a device.
    """

    @trivial_recurse
    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the circuit with the barriers."""
        for node in dag.op_nodes(include_directives=False):
            if node.name in _EVOLUTIONS or _is_at_risk(node):
                alone = QuantumCircuit(len(node.qargs))
                alone.append(node.op, alone.qubits)
                if len(node.qargs) == 1 and node.name not in _EVOLUTIONS:
                    dag.substitute_node_with_dag(node, circuit_to_dag(_pinned(alone)))
                else:
                    dag.substitute_node_with_dag(node, self.run(circuit_to_dag(alone.decompose())))
        return dag


def _is_at_risk(node: DAGOpNode) -> bool:
    if not node.qargs or node.is_control_flow() or node.is_parameterized():
        return False
    if node.name == "unitary" and len(node.qargs) == 1:
        angles = OneQubitEulerDecomposer("U").angles(node.matrix)
    else:
        angles = node.params if node.is_standard_gate() else ()
    numbers = (angle for angle in angles if not isinstance(angle, ParameterExpression))
    return any(_ROUNDING < abs(math.remainder(a, math.pi / 2)) < _AT_RISK for a in numbers)


def _pinned(gate: QuantumCircuit) -> QuantumCircuit:
    """A turn that is far from every special angle, and then the rest of the gate."""
    matrix, circuit = Operator(gate).data, QuantumCircuit(1)
    is_diagonal = abs(matrix[0, 1]) < _ROUNDING
    first = PhaseGate(1) if is_diagonal else UGate(1, 0.7, 0.4)
    rest = matrix @ first.to_matrix().conj().T
    *angles, circuit.global_phase = OneQubitEulerDecomposer("U").angles_and_phase(rest)
    for part in (first, PhaseGate(angles[1] + angles[2]) if is_diagonal else UGate(*angles)):
        circuit.barrier()
        circuit.append(part, [0])
    circuit.barrier()
    return circuit
