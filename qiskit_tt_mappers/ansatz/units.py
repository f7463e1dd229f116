"""Keeping the units of energy and time out of Qiskit's parameter expressions.

A ``ParameterExpression`` takes any factor or value below about 10⁻¹⁵ for 0. So a weight of 10⁻¹⁵
times an angle of 10¹⁵, or the reverse, would lose a rotation of one radian. Hence a generator's
weights are divided by a *unit*, and its angle is multiplied by it, before they enter an expression.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

from qiskit.circuit import Parameter, ParameterExpression

from qiskit_tt_mappers.algebra.hermitian import Term, linear_parts
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle, join_angle

_ORDINARY_EXPONENT = 10
"""Weights from 2⁻¹⁰ to 2¹⁰ keep the unit 1. What Qiskit rounds away is then below 10⁻¹¹ radians."""
_SAFE_FACTOR = 1e-6
"""Numbers down to this size multiply an expression directly, which is faster than by its slopes."""
LEAST_SLOPE = 2e-15
"""The least factor of a parameter that a ``ParameterExpression`` keeps."""
WEIGHT_RANGE = 1e12
"""The widest ratio of two weights of one generator at which rounding spares the smaller."""


def weight_unit(terms: Iterable[Term]) -> float:
    """A power of two near the largest weight, so that dividing by it is exact; or 1.

    Examples:
        >>> weight_unit([Term(3, 0.5)]), weight_unit([Term(3, 3000.0)])
        (1.0, 4096.0)
    """
    largest = max((abs(weight) for mask, weight in terms if mask), default=1.0)
    _, exponent = math.frexp(largest)
    if abs(exponent) <= _ORDINARY_EXPONENT:
        return 1.0
    return math.ldexp(1.0, min(exponent, 1023))


def in_unit(terms: Iterable[Term], unit: float) -> tuple[Term, ...]:
    """The terms with each weight divided by the unit."""
    if unit == 1:
        return tuple(terms)
    return tuple(Term(mask, weight / unit) for mask, weight in terms)


def by_magnitude(terms: Sequence[Term]) -> list[list[Term]]:
    """Numeric terms in groups, within which no two weights differ by over ``WEIGHT_RANGE``.

    The constant stays in the first group, since it needs no gate.
    """
    groups = []
    while terms:
        least = max((abs(weight) for mask, weight in terms if mask), default=0.0) / WEIGHT_RANGE
        groups.append([term for term in terms if not term.mask or abs(term.weight) >= least])
        terms = [term for term in terms if term.mask and abs(term.weight) < least]
    return groups


def multiply(first: Angle, second: Angle) -> Angle:
    """The product of numbers or expressions, with the numbers multiplied outside Qiskit.

    Raises:
        ValueError: A parameter's factor would be too small for a ``ParameterExpression``.
    """
    if isinstance(first, ParameterExpression) == isinstance(second, ParameterExpression):
        return first * second
    expression, number = first, second
    if isinstance(second, ParameterExpression):
        expression, number = second, first
    if number == 0 or _SAFE_FACTOR <= abs(number) <= 1 / _SAFE_FACTOR:
        return first * second
    parts = linear_parts(expression)
    if parts is None:
        _check_slope(number, expression)
        return first * second
    constant, slopes = parts
    scaled = [(parameter, slope.real * number) for parameter, slope in slopes.items()]
    for parameter, slope in scaled:
        _check_slope(slope, parameter)
    return join_angle(constant.real * number, scaled)


def _check_slope(slope: float, expression: ParameterExpression) -> None:
    if 0 < abs(slope) < LEAST_SLOPE:
        raise ValueError(
            f"an angle would be {slope:.1e} times {expression}, and Qiskit's parameter expressions "
            "take so small a factor for 0. Give numbers, which a compiled result's "
            "assign_parameters and at_times do, or choose units in which energies are near 1."
        )


def assign(angle: Angle, values: Mapping[Parameter, Angle]) -> Angle:
    """The angle with some parameters replaced. A linear one is evaluated outside Qiskit."""
    if not isinstance(angle, ParameterExpression) or values.keys().isdisjoint(angle.parameters):
        return angle
    parts = linear_parts(angle)
    if parts is None:
        for parameter in angle.parameters & values.keys():
            angle = angle.assign(parameter, values[parameter])
        return check_angle(angle)
    constant, slopes = parts
    products = [multiply(slope.real, values.get(p, p)) for p, slope in slopes.items()]
    return check_angle(sum(products, start=constant.real))
