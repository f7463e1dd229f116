"""Steps as Qiskit gates."""

import math
from collections.abc import Iterable, Sequence
from functools import cache

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ParameterExpression
from qiskit.circuit.library import RZGate

from qiskit_tt_mappers.algebra.basis_changes import append_move, change_basis
from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from transpiler_passes.steps.frame import QUARTER, Step, Turn
from transpiler_passes.steps.preparation import Preparation


def to_circuit(
    steps: Iterable[Step], angles: Sequence[Angle], num_qubits: int, phase: int = 0
) -> QuantumCircuit:
    """CNOTs and one-qubit gates, with a global phase in units of π/4."""
    circuit = QuantumCircuit(num_qubits, global_phase=phase * math.pi / 4)
    wires, append = circuit.qubits, circuit._append
    # Most Clifford steps come many times, and building their gates is what takes the time.
    known: dict[tuple, list[CircuitInstruction]] = {}

    def gates(model: Step, *qubits: int) -> list[CircuitInstruction]:
        if (model, qubits) not in known:
            rows = _cliffords(model)
            known[model, qubits] = [
                g.replace(qubits=[wires[qubits[k]] for k in ks]) for g, ks in rows
            ]
        return known[model, qubits]

    for step in steps:
        if isinstance(step, Move):
            own = gates(Move(0, step.sigma, 1, step.tau), step.a, step.b)
        else:
            angle = math.pi / 4 if step.index == QUARTER else angles[step.index]
            turn = CircuitInstruction(RZGate(2 * step.factor * angle), (wires[step.qubit],))
            changes = gates(Turn(0, step.letter, 0), step.qubit)
            own = [*changes[:1], turn, *changes[1:]]
        for gate in own:
            append(gate)
    return circuit


@cache
def _cliffords(step: Step) -> list[tuple[CircuitInstruction, list[int]]]:
    """A move's gates, or the two changes of basis round a turn, on the qubits 0 and 1."""
    circuit = QuantumCircuit(2)
    if isinstance(step, Move):
        append_move(circuit, step)
    else:
        change_basis(circuit, 0, step.letter)
        change_basis(circuit, 0, step.letter, undo=True)
    return [(gate, [circuit.find_bit(q).index for q in gate.qubits]) for gate in circuit.data]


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
    return circuit.compose(to_circuit(preparation.steps, scaled, num_qubits), copy=False)
