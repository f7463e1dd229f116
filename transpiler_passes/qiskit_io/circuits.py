"""Steps as Qiskit gates."""

import math
from collections.abc import Iterable, Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.basis_changes import append_move, change_basis
from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from transpiler_passes.steps.frame import QUARTER, Step
from transpiler_passes.steps.preparation import Preparation


def to_circuit(
    steps: Iterable[Step], angles: Sequence[Angle], num_qubits: int, phase: int = 0
) -> QuantumCircuit:
    """CNOTs and one-qubit gates, with a global phase in units of π/4."""
    circuit = QuantumCircuit(num_qubits, global_phase=phase * math.pi / 4)
    for step in steps:
        if isinstance(step, Move):
            append_move(circuit, step)
            continue
        angle = math.pi / 4 if step.index == QUARTER else angles[step.index]
        change_basis(circuit, step.qubit, step.letter)
        circuit.rz(2 * step.factor * angle, step.qubit)
        change_basis(circuit, step.qubit, step.letter, undo=True)
    return circuit


def preparation_circuit(
    preparation: Preparation, ansatz: FermionicAnsatz, angles: Sequence[Angle], num_qubits: int
) -> QuantumCircuit:
    """The steps as CNOTs and one-qubit gates, with these angles in place of the ansatz's."""
    rotations = preparation.rotations
    circuit, turned = QuantumCircuit(num_qubits), {r.generator for r in rotations}
    # A parameter that needs no gate stays, as a phase on |0⟩, so lists of values still fit.
    for k, angle in enumerate(ansatz.angles):
        if k not in turned and isinstance(angle, ParameterExpression):
            circuit.rz(angles[k], preparation.placement.starts[0])
    scaled = [rotation.weight * angles[rotation.generator] for rotation in rotations]
    return circuit.compose(to_circuit(preparation.steps, scaled, num_qubits))
