"""The pass that finds the Pauli rotations of a circuit, however they are wrapped or written out."""

import logging
from collections.abc import Collection

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TransformationPass

from qiskit_tt_mappers.ansatz.gates import OccupationGate
from transpiler_passes.qiskit_io.formulas.evolutions import is_evolution
from transpiler_passes.qiskit_io.reading.gathering import gather_rotations
from transpiler_passes.qiskit_io.reading.opening import circuit_in_order, open_instructions

IS_READ = "qiskit_tt_is_read"
"""In the property set once the rotations have been looked for, so that no later pass does it."""
LOG = logging.getLogger("transpiler_passes")


class FindRotations(TransformationPass):
    """Opens wrappers and gathers flattened rotations. It warns in the log if there are none.

    Args:
        closed: The names of gates that the device has, or that the user synthesises.
    """

    def __init__(self, closed: Collection[str] = ()) -> None:
        super().__init__()
        self._closed = frozenset(closed)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the same unitary, with its rotations as evolution gates."""
        if self.property_set[IS_READ]:
            return dag
        self.property_set[IS_READ] = True
        read = with_rotations(dag, self._closed)
        if not has_rotations(read):
            log_nothing_found(read, logging.WARNING)
        return circuit_to_dag(read, copy_operations=False)


def with_rotations(dag: DAGCircuit, closed: Collection[str] = ()) -> QuantumCircuit:
    """The same unitary, with its rotations as evolution gates."""
    return gather_rotations(open_instructions(circuit_in_order(dag), closed).circuit)


def has_rotations(circuit: QuantumCircuit) -> bool:
    """Whether a circuit that was read has any gate that our searches work on."""
    others = (gate.operation for gate in circuit.data if not gate.is_standard_gate())
    return any(is_evolution(gate) or isinstance(gate, OccupationGate) for gate in others)


def log_nothing_found(circuit: QuantumCircuit, level: int) -> None:
    """Says that the circuit gains nothing from this package."""
    LOG.log(
        level,
        "found no Pauli rotations to work on in the circuit %r, so Qiskit synthesises it.",
        circuit.name,
    )
