"""Steps as Qiskit gates, and those as a device's own."""

import math
from collections.abc import Iterable, Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import AncillaRegister, CircuitInstruction, QuantumRegister, Qubit
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.transpiler import Layout, PassManager, Target, TranspileLayout
from qiskit.transpiler.passes import BasisTranslator, GateDirection, Optimize1qGatesDecomposition

from qiskit_tt_mappers.algebra.basis_changes import append_move, change_basis
from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.ansatz.angles import Angle
from transpiler_passes.synthesis.frame import QUARTER, Step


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


def to_native(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """A circuit on the device's qubits, in its gates. Each CNOT becomes one two-qubit gate."""
    translate = BasisTranslator(SessionEquivalenceLibrary, None, target)
    passes = [
        translate,
        GateDirection(None, target),
        translate,
        Optimize1qGatesDecomposition(target=target),
    ]
    return PassManager(passes).run(circuit)


def layout_of(
    physical: Sequence[Qubit],
    starts: Sequence[int],
    ends: Sequence[int],
    given: Sequence[Qubit] = (),
) -> TranspileLayout:
    """The layout of qubits, ``given`` or new, that go from ``starts`` to ``ends``."""
    everywhere = set(range(len(physical)))
    first, last = ([*row, *sorted(everywhere - set(row))] for row in (starts, ends))
    virtual = [
        *(given or QuantumRegister(len(starts), "q")),
        *AncillaRegister(len(physical) - len(starts), "spare" if given else "ancilla"),
    ]
    moved = Layout({physical[start]: end for start, end in zip(first, last, strict=True)})
    initial = Layout(dict(zip(virtual, first, strict=True)))
    for register in dict.fromkeys(qubit._register for qubit in virtual):
        if register is not None:
            initial.add_register(register)
    return TranspileLayout(
        initial,
        {qubit: k for k, qubit in enumerate(virtual)},
        None if first == last else moved,
        len(starts),
        list(physical),
    )


def count_two_qubit_gates(circuit: QuantumCircuit) -> int:
    """The gates on two qubits, with those inside control flow."""
    return sum(
        sum(map(count_two_qubit_gates, i.operation.blocks))
        if i.is_control_flow()
        else _is_two_qubit(i)
        for i in circuit.data
    )


def two_qubit_depth(circuit: QuantumCircuit) -> int:
    """The depth in those gates."""
    return circuit.depth(_is_two_qubit)


def _is_two_qubit(instruction: CircuitInstruction) -> bool:
    return len(instruction.qubits) == 2 and not instruction.is_directive()
