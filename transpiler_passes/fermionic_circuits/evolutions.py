"""qiskit-fermions' ``Evolution`` gates as operations."""

import cmath
import warnings
from collections.abc import Sequence
from typing import Any

from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.hermitian import (
    Term,
    all_commute,
    commuting_groups,
    flipped_modes,
    hermitian_terms,
    is_imaginary,
)
from qiskit_tt_mappers.algebra.majoranas import check_operator
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle
from qiskit_tt_mappers.ansatz.gate_table import OperatorEvolution
from qiskit_tt_mappers.ansatz.operations import (
    Exponential,
    Operation,
    one_body_rotation,
    phase_shift,
)
from qiskit_tt_mappers.ansatz.trotter import trotter_factors

_ROUNDING = 1e-13
"""An imaginary part that is this much smaller than the largest weight is rounding error."""


def evolution_operations(
    evolution: OperatorEvolution, gate: Any, num_modes: int
) -> list[Operation] | None:
    """The evolution, exactly where that can be done.

    Returns:
        None if the operator has groups that do not commute. The gate's definition is then the
        product formula that its user chose.
    """
    time = check_angle(evolution.time, "its time")
    (terms,) = hermitian_terms([check_operator(evolution.operator)], num_modes, "its operator")
    terms = [term for term in terms if term.mask]
    if all_commute([term.mask for term in terms]):
        return [Exponential(tuple(group), time) for group in commuting_groups(terms)]
    excitation = _complex_excitation(terms, time)
    if excitation is not None:
        return excitation
    if not gate.atomic and gate.operator.has_groups():
        return None
    if not isinstance(time, ParameterExpression):
        rotation = one_body_rotation(terms, time)
        if rotation is not None:
            return [rotation]
    steps = 1 if gate.atomic else getattr(gate.synthesis, "reps", 1)
    order = 1 if gate.atomic else getattr(gate.synthesis, "order", 1)
    warnings.warn(
        "the terms of an Evolution gate do not commute, so it is read as a product formula of "
        f"order {order} with {steps} step(s). Give the gate a synthesis to change that, or use "
        "compile_evolution.",
        stacklevel=2,
    )
    generators, angles = trotter_factors(terms, time, steps, order)
    return [Exponential(tuple(row), angle) for row, angle in zip(generators, angles, strict=True)]


def _complex_excitation(terms: Sequence[Term], time: Angle) -> list[Operation] | None:
    """The evolution of c·T + h.c., as that of |c|·(T + T†) between two phase shifts.

    Returns None for any other operator.
    """
    flips = {flipped_modes(term.mask) for term in terms}
    if len(flips) > 1 or 0 in flips:
        return None
    mode = flips.pop().bit_length() // 2
    # A phase on that mode turns the weights of its two Majoranas like one complex number.
    weights: dict[int, complex] = {}
    for mask, weight in terms:
        has_odd = bool(mask >> 2 * mode + 1 & 1)
        real_mask = mask ^ 0b11 << 2 * mode if is_imaginary(mask) else mask
        if is_imaginary(mask):
            weight *= 1j if has_odd else -1j
        weights[real_mask] = weights.get(real_mask, 0) + weight
    largest = max(weights.values(), key=abs)
    angle = cmath.phase(largest)
    turned = {mask: weight * cmath.exp(-1j * angle) for mask, weight in weights.items()}
    if any(abs(weight.imag) > _ROUNDING * abs(largest) for weight in turned.values()):
        return None
    real_terms = tuple(Term(mask, weight.real) for mask, weight in turned.items())
    return [phase_shift(mode, -angle), Exponential(real_terms, time), phase_shift(mode, angle)]
