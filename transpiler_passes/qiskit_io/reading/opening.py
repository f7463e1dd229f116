"""Opening the instructions that wrap other gates, to any depth."""

import cmath
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, Instruction
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from qiskit_tt_mappers.ansatz.gates import OccupationGate
from transpiler_passes.qiskit_io.formulas.evolutions import is_evolution

_STANDARD = get_standard_gate_name_mapping()
_ROUNDING = 1e-13
"""The largest error of a matrix entry for which a gate is the standard one of its name."""
_LIBRARY = "qiskit.circuit.library"
"""Qiskit has better ways to build the gates of this package than their definitions."""
_LIBRARY_ROTATION = "pauli_product_rotation"


class Opened(NamedTuple):
    """A circuit of standard gates, evolutions, and whatever is left to Qiskit."""

    circuit: QuantumCircuit
    has_false_names: bool
    """Whether some gate had a standard name and another meaning. Qiskit goes by the name."""


def circuit_in_order(dag: DAGCircuit) -> QuantumCircuit:
    """The circuit with its gates in the order in which they were added, as far as that is known.

    Qiskit's own conversion sorts by qubits, and so shuffles the gates of neighbouring rotations.
    """
    circuit = dag_to_circuit(dag.copy_empty_like())
    # Without the private number, the order is still valid.
    for node in dag.topological_op_nodes(key=lambda n: f"{getattr(n, '_node_id', 0):012}"):
        circuit._append(CircuitInstruction(node.op, node.qargs, node.cargs))
    return circuit


def open_instructions(circuit: QuantumCircuit, closed: Collection[str] = ()) -> Opened:
    """Replaces each wrapper by its definition, and keeps the global phase.

    Args:
        circuit: It is not changed.
        closed: The names of gates that the device has, or that the user synthesises.
    """
    result = circuit.copy_empty_like()
    has_false_names = False
    pending = [iter(circuit.data)]  # A stack, since wrappers may be nested beyond Python's limit.
    while pending:
        gate = next(pending[-1], None)
        if gate is None:
            pending.pop()
        elif (definition := _definition(gate, closed, is_nested=len(pending) > 1)) is None:
            result._append(gate)
        elif (found := _standard_gate_like(gate.operation)) is not None:
            standard, phase = found
            has_false_names |= abs(phase) > _ROUNDING
            result.global_phase += phase
            result._append(gate.replace(operation=standard))
        else:
            has_false_names |= gate.name in _STANDARD
            result.global_phase += definition.global_phase
            pending.append(_on_wires_of(gate, definition))
    return Opened(result, has_false_names)


def _definition(
    gate: CircuitInstruction, closed: Collection[str], *, is_nested: bool
) -> QuantumCircuit | None:
    """What a wrapper holds, or None for a gate that stays."""
    if gate.is_standard_gate() or gate.is_directive() or gate.is_control_flow():
        return None
    operation = gate.operation
    if not isinstance(operation, Instruction) or is_evolution(operation):
        return None
    if isinstance(operation, OccupationGate) and not is_nested:
        return None  # Only a circuit that starts with this gate itself gets a new mapping.
    if gate.name in closed and gate.name not in _STANDARD:
        return None
    if operation.base_class.__module__.startswith(_LIBRARY) and gate.name != _LIBRARY_ROTATION:
        return None
    definition = operation.definition
    if definition is None or definition.has_control_flow_op() or definition.num_vars:
        return None
    return definition


def _on_wires_of(
    wrapper: CircuitInstruction, definition: QuantumCircuit
) -> Iterator[CircuitInstruction]:
    qubit_of = dict(zip(definition.qubits, wrapper.qubits, strict=True))
    clbit_of = dict(zip(definition.clbits, wrapper.clbits, strict=True))
    for gate in definition.data:
        yield gate.replace(
            qubits=[qubit_of[qubit] for qubit in gate.qubits],
            clbits=[clbit_of[clbit] for clbit in gate.clbits],
        )


def _standard_gate_like(operation: Any) -> tuple[Gate, float] | None:
    """The standard gate of this name and the phase that it lacks, if they are otherwise equal.

    OpenQASM files define gates such as ``rzz`` and ``ecr`` for themselves.
    """
    model = _STANDARD.get(operation.name)
    if not isinstance(model, Gate) or operation.is_parameterized():
        return None
    if (model.num_qubits, len(model.params)) != (operation.num_qubits, len(operation.params)):
        return None
    try:
        given = Operator(operation.definition).data
    except QiskitError:
        return None  # It holds something that has no matrix.
    standard = model.base_class(*operation.params)
    matrix = Operator(standard).data
    phase = cmath.phase(np.vdot(matrix, given))
    if np.abs(given - cmath.exp(1j * phase) * matrix).max() > _ROUNDING:
        return None
    return standard, phase
