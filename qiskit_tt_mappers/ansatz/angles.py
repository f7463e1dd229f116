"""Angles, numeric or symbolic, and their form in saved files."""

import math
from collections.abc import Iterable
from numbers import Number
from typing import Any, TypeAlias

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterExpression, ParameterVector, ParameterVectorElement

from qiskit_tt_mappers.algebra.hermitian import linear_parts

Angle: TypeAlias = float | ParameterExpression
_MAX_VECTOR = 1 << 20
"""The longest parameter vector that a file may name, as all of its elements are then built."""


def check_angle(angle: Any, name: str = "an angle") -> Angle:
    """Returns a finite ``float`` or an expression with free parameters."""
    if isinstance(angle, ParameterExpression):
        if angle.parameters:
            return angle
        angle = angle.numeric()
    if not isinstance(angle, Number):
        raise TypeError(f"{name} must be a real number or a Parameter, not {angle!r}.")
    value = complex(angle)  # type: ignore[call-overload]
    if value.imag or not math.isfinite(value.real):
        raise ValueError(f"{name} must be real and finite, not {angle!r}.")
    return value.real


def is_zero(angle: Angle) -> bool:
    """Whether the angle is the number 0."""
    return not isinstance(angle, ParameterExpression) and angle == 0


def parameters_of(angles: Iterable[Angle]) -> set[Parameter]:
    """The free parameters of the angles."""
    symbolic = {id(angle): angle for angle in angles if isinstance(angle, ParameterExpression)}
    return {parameter for angle in symbolic.values() for parameter in angle.parameters}


def in_circuit_order(parameters: Iterable[Parameter]) -> list[Parameter]:
    """The parameters in the order in which a ``QuantumCircuit`` lists them."""
    circuit = QuantumCircuit(1)
    for parameter in parameters:
        circuit.rz(parameter, 0)
    return list(circuit.parameters)


def split_angle(angle: ParameterExpression) -> tuple[float, dict[Any, float]]:
    """The constant and each parameter's slope: what every saved file holds of a symbolic angle."""
    if (parts := linear_parts(angle)) is None:
        raise ValueError(f"the angle {angle} cannot be saved: it is not linear in its parameters.")
    return parts[0].real, {parameter: slope.real for parameter, slope in parts[1].items()}


def join_angle(constant: Any, slopes: Iterable[tuple[Parameter, Any]]) -> Angle:
    """The inverse of ``split_angle``, which checks the numbers that a file gave."""
    parts = [p if slope == 1 else check_angle(slope) * p for p, slope in slopes]
    if (constant := check_angle(constant)) or not parts:
        parts.append(constant)
    return sum(parts[1:], parts[0])


def describe_angle(angle: Angle) -> Any:
    """A number, or a constant and a slope for each parameter."""
    if not isinstance(angle, ParameterExpression):
        return angle

    def key(p: Parameter) -> Any:
        is_element = isinstance(p, ParameterVectorElement)
        return [p.vector.name, len(p.vector), p.index] if is_element else p.name

    constant, slopes = split_angle(angle)
    return {"constant": constant, "slopes": [[key(p), slope] for p, slope in slopes.items()]}


def restore_angles(entries: list[Any]) -> list[Angle]:
    """The inverse of ``describe_angle``. Equal names become the same parameter."""
    known: dict[str, Any] = {}

    def parameter(key: Any) -> Parameter:
        if isinstance(key, str):
            return known.setdefault(key, Parameter(key))
        name, length, index = key
        if not 0 <= index < length <= _MAX_VECTOR:
            raise ValueError(f"there is no element {index} in a vector of {length} parameters.")
        if f"{name}[]" not in known:
            known[f"{name}[]"] = ParameterVector(name, length)
        return known[f"{name}[]"][index]

    def angle(entry: Any) -> Angle:
        if not isinstance(entry, dict):
            return check_angle(entry)
        return join_angle(entry["constant"], ((parameter(key), s) for key, s in entry["slopes"]))

    return [angle(entry) for entry in entries]
