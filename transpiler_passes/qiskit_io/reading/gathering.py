"""Gathering the Pauli rotations of a flattened circuit into gates that the searches take whole."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ParameterExpression

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.frame import Frame, Turn
from qiskit_tt_mappers.algebra.standard_gates import GateStep, PauliRotation, gate_steps, pull_back
from qiskit_tt_mappers.algebra.strings import PauliString, support_of
from transpiler_passes.frame_search.endings import Ending, closing_turns
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.formulas.rotations_gate import RotationsGate
from transpiler_passes.qiskit_io.reading.spans import closed_spans
from transpiler_passes.steps.clifford_phase import identity_phase

MAX_GATES = 300_000
"""A circuit with more gates is left to Qiskit. Reading takes some 50 µs a gate."""
_LADDER_GATES = frozenset(("cx", "cy", "cz", "ecr"))
_PAIR_ROTATIONS = frozenset(("rxx", "ryy", "rzz", "rzx", "xx_plus_yy", "xx_minus_yy"))
"""These stay rotations at any angle. As Cliffords they would leave a frame that nothing undoes."""
_TOFFOLI_GATES = frozenset(("t", "tdg"))
"""They mark arithmetic, for which Qiskit's own circuits are hard to beat."""
_FEWEST_GATES = 6
"""A span needs this many ladder gates and pair rotations. Fewer occur by chance in any circuit,
and a search for each would cost more time than it saves gates."""
_MAX_GROWTH = 8
"""A span stays as it is if plain ladders for its strings have this many times its gates. Its
Cliffords then did more than to change a basis, and no search wins that back."""

StepsOfGate = tuple[list[GateStep], Any]
"""A gate's steps, and the global phase that they lack."""


def gather_rotations(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same unitary, with a ``RotationsGate`` for each span that is worth a search."""
    if len(circuit.data) > MAX_GATES:
        return circuit
    result = circuit.copy_empty_like()
    for is_readable, run in groupby(circuit.data, _is_readable):
        gates = list(run)
        if is_readable and _count_telling(gates) >= _FEWEST_GATES:
            _append_gathered(result, gates)
        else:
            _append_all(result, gates)
    return result


def _is_readable(gate: CircuitInstruction) -> bool:
    return gate.is_standard_gate() and len(gate.qubits) <= 2 and gate.name not in _TOFFOLI_GATES


def _count_telling(gates: Sequence[CircuitInstruction]) -> int:
    """The gates that tell of Pauli rotations, or 0 if they are not most two-qubit gates."""
    telling = sum(gate.name in _LADDER_GATES or gate.name in _PAIR_ROTATIONS for gate in gates)
    pairs = sum(len(gate.qubits) == 2 for gate in gates)
    return telling if 2 * telling >= pairs else 0


def _append_all(result: QuantumCircuit, gates: Sequence[CircuitInstruction]) -> None:
    for gate in gates:
        result._append(gate)


def _append_gathered(result: QuantumCircuit, gates: Sequence[CircuitInstruction]) -> None:
    """Appends a run of standard gates, with its closed spans as rotations."""
    index = {qubit: k for k, qubit in enumerate(result.qubits)}
    readings = [
        gate_steps(
            gate.name,
            gate.params,
            [index[qubit] for qubit in gate.qubits],
            find_cliffords=gate.name not in _PAIR_ROTATIONS,
        )
        for gate in gates
    ]
    spans = _worthy_spans(gates, readings, result.num_qubits)
    if _covered(gates, spans) < _covered(gates, [range(len(gates))]):
        split = [
            _with_quarters_apart(reading) if len(gate.qubits) == 1 else reading
            for gate, reading in zip(gates, readings, strict=True)
        ]
        other_spans = _worthy_spans(gates, split, result.num_qubits)
        if _covered(gates, other_spans) > _covered(gates, spans):
            readings = split
            spans = other_spans
    done = 0
    for span in spans:
        part = slice(span.start, span.stop)
        _append_all(result, gates[done : span.start])
        if not _append_span(result, readings[part], _count_telling(gates[part])):
            _append_all(result, gates[part])
        done = span.stop
    _append_all(result, gates[done:])


def _worthy_spans(
    gates: Sequence[CircuitInstruction], readings: Sequence[StepsOfGate], num_qubits: int
) -> list[range]:
    spans = closed_spans([steps for steps, _ in readings], num_qubits)
    return [s for s in spans if _count_telling(gates[s.start : s.stop]) >= _FEWEST_GATES]


def _covered(gates: Sequence[CircuitInstruction], spans: Sequence[range]) -> int:
    """The two-qubit gates in these spans."""
    return sum(len(gates[k].qubits) == 2 for span in spans for k in span)


def _with_quarters_apart(reading: StepsOfGate) -> StepsOfGate:
    """Each numeric rotation as the nearest Clifford and a small rest.

    A transpiler merges a change of basis into the rotation beside it, and that hides it.
    """
    steps: list[GateStep] = []
    for step in reading[0]:
        if isinstance(step, PauliRotation) and not isinstance(step.angle, ParameterExpression):
            [(qubit, letter)] = step.string.letters()
            quarters = round(step.angle / (math.pi / 4))
            steps.append(Turn(qubit, letter, quarters))
            steps.append(PauliRotation(step.string, step.angle - quarters * math.pi / 4))
        else:
            steps.append(step)
    return steps, reading[1]


def _append_span(result: QuantumCircuit, readings: Sequence[StepsOfGate], telling: int) -> bool:
    """Appends a closed span as one-qubit Cliffords and then rotations, if that promises a gain.

    The span is K·∏R(P), where turns T undo its Clifford K: T·K = exp(iφ). So it is also
    exp(iφ)·∏R(T†PT)·T†.
    """
    steps = [step for own, _ in readings for step in own]
    frame = Frame(result.num_qubits)
    rotations = pull_back(steps, frame)
    ladder_gates = sum(2 * (rotation.string.support.bit_count() - 1) for rotation in rotations)
    if not 0 < ladder_gates <= _MAX_GROWTH * telling:
        return False
    undoing = closing_turns(frame, Ending.IDENTITY)
    cliffords = [step for step in steps if not isinstance(step, PauliRotation)]
    result.global_phase += identity_phase([*cliffords, *undoing], result.num_qubits)
    result.global_phase += sum(phase for _, phase in readings)

    inverse = [turn._replace(factor=-turn.factor) for turn in reversed(undoing)]
    result.compose(to_circuit(inverse, [], result.num_qubits), result.qubits, inplace=True)
    undone = Frame(result.num_qubits)
    pull_back(undoing, undone)
    _append_rotations(result, [PauliRotation(undone.pull(s), angle) for s, angle in rotations])
    return True


def _append_rotations(result: QuantumCircuit, rotations: Sequence[PauliRotation]) -> None:
    """One gate for each repeat of the strings, so that equal Trotter steps are searched once."""
    qubits = list(ones(support_of(rotation.string for rotation in rotations)))
    place = {qubit: k for k, qubit in enumerate(qubits)}
    strings = [string.unsigned().relabelled(place) for string, _ in rotations]
    angles = [angle if string.sign > 0 else -angle for string, angle in rotations]
    period = _period(strings)
    for first in range(0, len(strings), period):
        gate = RotationsGate(len(qubits), strings[:period], angles[first : first + period])
        result.append(gate, qubits, copy=False)


def _period(strings: list[PauliString]) -> int:
    """The fewest strings whose repeats make the whole list."""
    count = len(strings)
    divisors = (period for period in range(1, count + 1) if count % period == 0)
    return next(period for period in divisors if strings[period:] == strings[: count - period])
