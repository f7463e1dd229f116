"""From the angles of the generators to the values of a template's parameters.

A *template* is a circuit whose parameter k is the angle of generator k times that generator's unit.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterExpression, ParameterVector

from qiskit_tt_mappers.algebra.hermitian import linear_parts
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.units import WEIGHT_RANGE, multiply

LOST_RADIANS = 1e-9
"""A rotation by less than this may be lost to rounding. No device or test could see it."""
_STEEP_SLOPE = 1e9
"""Above this many radians for each unit of a parameter, its useful values come near those that
Qiskit takes for 0, and the user is warned."""


def slot_values(angles: Sequence[Angle], units: Sequence[float]) -> list[Angle]:
    """Each angle times its unit. Expressions that were one object stay one object.

    Raises:
        ValueError: A parameter's factor is too small for Qiskit's expressions.
    """
    if all(unit == 1 for unit in units):
        return list(angles)
    # Computed integrals hold terms that are only rounding error. Qiskit may round those away.
    negligible = max(units) / WEIGHT_RANGE
    products: dict[tuple[int, float], Angle] = {}
    values = []
    for angle, unit in zip(angles, units, strict=True):
        key = (id(angle), unit)
        if key not in products:
            products[key] = angle * unit if unit < negligible else multiply(angle, unit)
        values.append(products[key])
    _warn_of_steep_slopes(products.values())
    return values


def _warn_of_steep_slopes(values: Iterable[Angle]) -> None:
    for value in values:
        parts = linear_parts(value) if isinstance(value, ParameterExpression) else None
        if parts is None:
            continue
        for parameter, slope in parts[1].items():
            if abs(slope) > _STEEP_SLOPE:
                warnings.warn(
                    f"the circuit has angles of about {abs(slope):.0e} times {parameter}, and "
                    "Qiskit takes values below 1e-15 for 0. Bind with the compiled result's "
                    "assign_parameters or at_times, not with the circuit's.",
                    stacklevel=2,
                )
                return


def bind(template: QuantumCircuit, values: Sequence[Angle]) -> QuantumCircuit:
    """A copy of the template with ``values[k]`` for parameter k, which not every k need have."""
    return template.assign_parameters([values[slot.index] for slot in template.parameters])


def check_weight_ranges(ansatz: FermionicAnsatz) -> None:
    """Refuses a generator with a term that matters, but that rounding loses beside its others."""
    small_weights: dict[int, float] = {}  # A long formula repeats a few rows.
    for k, (row, angle) in enumerate(zip(ansatz.terms, ansatz.angles, strict=True)):
        if id(row) not in small_weights:
            weights = [abs(weight) for mask, weight in row if mask]
            least = max(weights, default=0.0) / WEIGHT_RANGE
            small_weights[id(row)] = max((w for w in weights if w < least), default=0.0)
        small = small_weights[id(row)]
        if not isinstance(angle, ParameterExpression) and small * abs(angle) > LOST_RADIANS:
            raise ValueError(
                f"generator {k} has a weight of {small:.1e} beside one that is over "
                f"{WEIGHT_RANGE:.0e} times as large, so rounding would lose it. "
                "Split the generator."
            )


def parameter_values(given: Any, parameters: Sequence[Parameter]) -> dict[Parameter, Angle]:
    """A user's values by parameter, from a mapping or from a list in the order of ``parameters``.

    A key is a parameter, its name, or a ``ParameterVector`` with a list of values.
    """
    if not isinstance(given, Mapping):
        values = list(given)
        if len(values) != len(parameters):
            raise ValueError(f"there are {len(parameters)} parameters, but {len(values)} values.")
        given = dict(zip(parameters, values, strict=True))
    pairs: list[tuple[Any, Any]] = []
    for key, value in given.items():
        if isinstance(key, ParameterVector):
            pairs += zip(key, value, strict=True)
        else:
            pairs.append((key, value))
    by_name = {parameter.name: parameter for parameter in parameters}
    result = {}
    for key, value in pairs:
        parameter = by_name.get(str(key))
        if parameter is None or (isinstance(key, Parameter) and key != parameter):
            raise ValueError(
                f"{key} is none of this result's parameters. A loaded result has new ones, which "
                "can be given by name."
            )
        result[parameter] = check_angle(value, f"the value of {key}")
    return result
