"""Qiskit's standard gates as moves, quarter turns and rotations, and the one Clifford pull-back.

A circuit of these equals its rotations, first one first, and then one Clifford: since
R(P)·C = C·R(C†PC), each rotation passes back through the Clifford steps before it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from qiskit.circuit import Gate, ParameterExpression, ParameterVector
from qiskit.circuit.library import get_standard_gate_name_mapping

from qiskit_tt_mappers.algebra.frame import Frame, Turn
from qiskit_tt_mappers.algebra.hermitian import linear_parts
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, Z

CLIFFORD_ROUNDING = 1e-13
"""A gate's angle this near to a multiple of π/2, in radians, is one: π is not a float. A larger
value would drop small rotations."""
_CONTROLLED_LETTERS = {"cx": X, "cy": Y, "cz": Z}
_ROTATION_LETTERS = {"rx": X, "ry": Y, "rz": Z}
_FIXED_ROTATIONS = {
    "x": (X, math.pi),
    "y": (Y, math.pi),
    "sx": (X, math.pi / 2),
    "sxdg": (X, -math.pi / 2),
}
"""Each is exp(iθ/2)·exp(−iθ·letter/2). Qiskit defines them by more steps than one."""


class PauliRotation(NamedTuple):
    """exp(−i·angle·string), for a Hermitian string and a numeric or symbolic angle."""

    string: PauliString
    angle: Any


GateStep = Move | Turn | PauliRotation
"""A turn here is always a number of quarter turns, and so a Clifford."""


class _AxisRotation(NamedTuple):
    """exp(−i·angle·letter/2) on one qubit, in Qiskit's convention."""

    qubit: int
    letter: int
    angle: Any


class _LinearAngle(NamedTuple):
    """constant + Σ slope·(the gate's parameter of that number)."""

    constant: float
    slopes: tuple[tuple[int, float], ...]

    def at(self, values: Sequence[Any]) -> Any:
        total = self.constant
        for number, slope in self.slopes:
            term = values[number] if slope == 1 else slope * values[number]
            total = term if isinstance(total, float) and total == 0 else total + term
        return total


def gate_steps(
    name: str,
    values: Sequence[Any],
    qubits: Sequence[int],
    *,
    find_cliffords: bool = True,
    rounding: float = CLIFFORD_ROUNDING,
) -> tuple[list[GateStep], Any]:
    """One standard gate as steps.

    Args:
        name: The gate's name in Qiskit.
        values: Its parameters, numeric or symbolic.
        qubits: Its qubits.
        find_cliffords: If false, a rotation by one of the values stays a rotation at any angle.
        rounding: How near to a multiple of π/2 an angle must be to count as one.

    Returns:
        The steps, first one first, and the global phase that they lack.

    Raises:
        KeyError: There is no such standard gate.
    """
    if not values:
        return _fixed_gate_steps(name, tuple(qubits))
    return _steps_at(name, values, qubits, find_cliffords, rounding)


def pull_back(steps: Iterable[GateStep], frame: Frame) -> list[PauliRotation]:
    """Moves the frame by the Clifford steps, and pulls each rotation back through it.

    Args:
        steps: The steps, first one first.
        frame: The Clifford before them. It ends as the Clifford after them.

    Returns:
        The rotations as they act before all Cliffords. Their strings are signed.
    """
    rotations = []
    for step in steps:
        if isinstance(step, PauliRotation):
            rotations.append(PauliRotation(frame.pull(step.string), step.angle))
        else:
            frame.apply(step)
    return rotations


def count_quarters(angle: Any, rounding: float = CLIFFORD_ROUNDING) -> int | None:
    """The k for which a gate's angle is k·π/2.

    Args:
        angle: The angle, numeric or symbolic.
        rounding: How far off it may be.

    Returns:
        k, or None for any other angle.
    """
    if isinstance(angle, ParameterExpression) or not math.isfinite(angle):
        return None
    count = round(angle / (math.pi / 2))
    return count if abs(angle - count * math.pi / 2) <= rounding else None


@lru_cache(maxsize=1 << 14)
def _fixed_gate_steps(name: str, qubits: tuple[int, ...]) -> tuple[list[GateStep], float]:
    return _steps_at(name, (), qubits, True, CLIFFORD_ROUNDING)


def _steps_at(
    name: str, values: Sequence[Any], qubits: Sequence[int], find_cliffords: bool, rounding: float
) -> tuple[list[GateStep], Any]:
    models, phase = _model(name)
    if name in ("u", "u3", "r") and find_cliffords:
        models = _without_gimbal_lock(models, values, rounding)
    steps: list[GateStep] = []
    for model in models:
        if isinstance(model, Move):
            steps.append(Move(qubits[model.a], model.sigma, qubits[model.b], model.tau))
            continue
        qubit = qubits[model.qubit]
        angle = model.angle.at(values)
        quarters = count_quarters(angle, rounding)
        if quarters is None or (model.angle.slopes and not find_cliffords):
            steps.append(PauliRotation(PauliString.single(qubit, model.letter), angle / 2))
        elif quarters:
            steps.append(Turn(qubit, model.letter, quarters))
    return steps, phase.at(values)


def _without_gimbal_lock(models: list[Any], values: Sequence[Any], rounding: float) -> list[Any]:
    """Merges the two Z rotations of Euler angles whose middle one is a multiple of π.

    Only their sum or difference then tells whether the gate is a Clifford.
    """
    first, middle, last = models
    quarters = count_quarters(middle.angle.at(values), rounding)
    if quarters is None or quarters % 2:
        return models
    sign = -1 if quarters % 4 else 1
    passed = tuple((number, sign * slope) for number, slope in first.angle.slopes)
    return [middle, last._replace(angle=_LinearAngle(0.0, last.angle.slopes + passed))]


@cache
def _model(name: str) -> tuple[list[Any], _LinearAngle]:
    """A gate's steps and phase on the qubits 0, 1, …, with angles linear in its parameters."""
    example = get_standard_gate_name_mapping()[name]
    if not isinstance(example, Gate):
        raise KeyError(name)
    parameters = ParameterVector("p", len(example.params))
    phases: list[Any] = [0.0]
    steps = _expanded(example.base_class(*parameters), range(example.num_qubits), phases)
    models = [s if isinstance(s, Move) else s._replace(angle=_linear(s.angle)) for s in steps]
    return models, _linear(sum(phases))


def _expanded(gate: Gate, qubits: Sequence[int], phases: list[Any]) -> Iterator[Any]:
    """Follows Qiskit's definitions down to moves and one-qubit rotations, and notes the phases."""
    if gate.name in _CONTROLLED_LETTERS:
        yield Move(qubits[0], Z, qubits[1], _CONTROLLED_LETTERS[gate.name])
    elif gate.name in _ROTATION_LETTERS:
        yield _AxisRotation(qubits[0], _ROTATION_LETTERS[gate.name], gate.params[0])
    elif gate.name in _FIXED_ROTATIONS:
        letter, angle = _FIXED_ROTATIONS[gate.name]
        phases.append(angle / 2)
        yield _AxisRotation(qubits[0], letter, angle)
    elif gate.name == "u":
        theta, phi, lam = gate.params
        phases.append((phi + lam) / 2)
        for letter, angle in ((Z, lam), (Y, theta), (Z, phi)):
            yield _AxisRotation(qubits[0], letter, angle)
    elif gate.name == "r":
        theta, phi = gate.params
        for letter, angle in ((Z, -phi), (X, theta), (Z, phi)):
            yield _AxisRotation(qubits[0], letter, angle)
    elif gate.name != "id":
        definition = gate.definition
        phases.append(definition.global_phase)
        for inner in definition.data:
            places = [qubits[definition.find_bit(qubit).index] for qubit in inner.qubits]
            yield from _expanded(inner.operation, places, phases)


def _linear(angle: Any) -> _LinearAngle:
    if not isinstance(angle, ParameterExpression):
        return _LinearAngle(float(angle), ())
    parts = linear_parts(angle)
    assert parts is not None  # Qiskit defines every standard gate by linear angles.
    constant, slopes = parts
    return _LinearAngle(constant.real, tuple((p.index, s.real) for p, s in slopes.items() if s))
