"""Hermitian operators as real combinations of Hermitian Majorana monomials.

The monomial of a mask is its Majoranas, lowest first, times i if that makes it Hermitian.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.majoranas import Operator, expand, to_operator
from qiskit_tt_mappers.algebra.paulis import PauliTable
from qiskit_tt_mappers.algebra.strings import PauliString

_TOLERANCE = 1e-9
"""An imaginary part this much smaller than the terms of its own kind is rounding error."""
_ROUNDING = 3e-14
"""So is one this much smaller than the operator's largest term, as a change of basis leaves."""


class Term(NamedTuple):
    """A real weight, which may be symbolic, times a Hermitian monomial.

    Attributes:
        mask: Bit k is Majorana k.
        weight: A ``float``, or a real linear expression.
    """

    mask: int
    weight: Any


def needs_i(mask: int) -> int:
    """1 if the product of these Majoranas is anti-Hermitian, else 0.

    Args:
        mask: A monomial, in which bit k is Majorana k.

    Returns:
        The power of i that makes it Hermitian.
    """
    return mask.bit_count() >> 1 & 1


def anticommute(first: int, second: int) -> bool:
    """Whether two monomials anticommute.

    Args:
        first: A mask.
        second: Another.

    Returns:
        True if they anticommute, and False if they commute.
    """
    return (first.bit_count() * second.bit_count() + (first & second).bit_count()) % 2 == 1


def all_commute(masks: Sequence[int]) -> bool:
    """Whether every two of the monomials commute.

    Args:
        masks: The monomials.

    Returns:
        True if they all do.
    """
    basis = Span(masks).basis
    return not any(anticommute(a, b) for k, a in enumerate(basis) for b in basis[:k])


def hermitian_terms(operators: Sequence[Operator], num_modes: int, name: str) -> list[list[Term]]:
    """The terms of each operator, in one fixed order.

    Args:
        operators: Hermitian operators. Their parameters are taken to be real.
        num_modes: The number of fermionic modes.
        name: What errors call an operator, with ``{}`` for its index.

    Returns:
        A list for each operator. Neither the order nor any bit of a weight depends on the order of
        the operator's labels.

    Raises:
        ValueError: An operator is not Hermitian, is not linear in its parameters, or does not fit.
    """
    # Nature's + orders labels by their hashes, and the order of a sum shows in its last bits.
    monomials = expand(operators, num_modes, sort=True)
    masks = bits.to_ints(monomials.masks)
    rows = zip(masks, monomials.coefficients.tolist(), monomials.owners.tolist(), strict=True)
    weights: list[dict[int, Any]] = [{} for _ in operators]
    for mask, value, owner in rows:
        weights[owner][mask] = value * -1j if needs_i(mask) else value
    terms = []
    for owner, own_weights in enumerate(weights):
        real_weights = _real_weights(own_weights)
        if real_weights is None:
            raise ValueError(
                f"{name.format(owner)} is not Hermitian. For an excitation T, pass "
                "1j * (T - T.adjoint()) or T + T.adjoint()."
            )
        terms.append([Term(mask, weight) for mask, weight in real_weights.items() if weight != 0])
    even = _even_bits(1 << num_modes)
    return [sorted(row, key=lambda term: _rank(term.mask, even)) for row in terms]


def _rank(mask: int, even: int) -> tuple[int, int, int]:
    """Orders by the flipped modes, then the counted ones, then a Gray code of γ(2j) or γ(2j+1)."""
    flips = (mask ^ mask >> 1) & even
    gray, shift = mask >> 1 & flips, 2
    while gray >> shift:
        gray ^= gray >> shift
        shift *= 2
    return flips, mask & mask >> 1 & even, gray & flips


def _real_weights(weights: dict[int, Any]) -> dict[int, Any] | None:
    """One operator's weights as real numbers or linear expressions, or None if they are complex."""
    constants: dict[int, complex] = {}
    # Each parameter has units of its own, so its slopes are judged as an operator of their own.
    slopes: dict[Any, dict[int, complex]] = {}
    expressions: dict[int, Any] = {}
    for mask, weight in weights.items():
        if not isinstance(weight, ParameterExpression):
            constants[mask] = weight
            continue
        parts = linear_parts(weight)
        if parts is None:
            raise ValueError(f"the coefficient {weight} is not linear in its parameters.")
        constants[mask], own_slopes = parts
        for parameter, slope in own_slopes.items():
            slopes.setdefault(parameter, {})[mask] = slope
        products = (slope.real * parameter for parameter, slope in own_slopes.items() if slope.real)
        expressions[mask] = sum(products, constants[mask].real)
    if not all(map(_is_real, [constants, *slopes.values()])):
        return None
    return {mask: expressions.get(mask, constant.real) for mask, constant in constants.items()}


def _is_real(weights: dict[int, complex]) -> bool:
    """Whether the imaginary parts are only rounding error.

    A term that moves particles is compared with the largest such term on each of its modes, so
    that neither a large field nor a large term elsewhere hides a missing conjugate.
    """
    # A constant, however large, says nothing of the rest.
    largest = max((abs(weight) for mask, weight in weights.items() if mask), default=0.0)
    suspects = [
        mask
        for mask, weight in weights.items()
        if abs(weight.imag) > max(_TOLERANCE * abs(weight), _ROUNDING * largest)
    ]
    if not suspects:
        return True
    scales: dict[tuple[bool, int], float] = {}
    for mask, weight in weights.items():
        for key in _kinds_and_modes(mask):
            scales[key] = max(scales.get(key, 0.0), abs(weight))
    for mask in suspects:
        scale = min((scales[key] for key in _kinds_and_modes(mask)), default=largest)
        if abs(weights[mask].imag) > _TOLERANCE * scale:
            return False
    return True


def _kinds_and_modes(mask: int) -> list[tuple[bool, int]]:
    """For each Majorana of a monomial: whether the monomial moves particles, and the mode."""
    moves = bool(flipped_modes(mask))
    return [(moves, majorana // 2) for majorana in bits.ones(mask)]


def linear_parts(value: ParameterExpression) -> tuple[complex, dict[Any, complex]] | None:
    """The constant and each parameter's slope, or None if the expression is not linear.

    Args:
        value: An expression in real parameters.

    Returns:
        The constant and the slopes, by the parameters' names; or None.
    """
    parameters = sorted(value.parameters, key=str)
    try:
        numeric = {parameter: complex(value.gradient(parameter)) for parameter in parameters}
        return complex(value.bind(dict.fromkeys(parameters, 0))), numeric
    except (TypeError, RuntimeError, ZeroDivisionError):
        return None


def terms_to_operator(terms: Sequence[Term], num_modes: int) -> Operator:
    """The sum of the terms, as Nature's ``MajoranaOp``.

    Args:
        terms: The terms.
        num_modes: The number of fermionic modes.

    Returns:
        An operator on 2·num_modes Majoranas.
    """
    values = [weight * (1j if needs_i(mask) else 1) for mask, weight in terms]
    return to_operator([mask for mask, _ in terms], values, num_modes)


def hermitian_images(code: Any, masks: Sequence[int]) -> list[PauliString]:
    """The signed string of each Hermitian monomial under an encoding or a lattice code.

    Args:
        code: The encoding or lattice code.
        masks: The monomials.

    Returns:
        One Hermitian string for each mask.
    """
    table: PauliTable = code.images(bits.from_ints(masks, 2 * code.num_modes))
    return [s.turned(needs_i(mask)) for s, mask in zip(table.strings(), masks, strict=True)]


def flipped_modes(mask: int) -> int:
    """The modes whose occupation a monomial changes, as bits 2j.

    Args:
        mask: A monomial, in which bit k is Majorana k.

    Returns:
        A mask with bit 2j set for each such mode j.
    """
    return (mask ^ mask >> 1) & _even_bits(mask)


def is_imaginary(mask: int) -> int:
    """1 if the Hermitian monomial's matrix between occupation states is imaginary, else 0.

    Args:
        mask: A monomial, in which bit k is Majorana k.

    Returns:
        1 or 0.
    """
    return ((mask >> 1 & _even_bits(mask)).bit_count() + needs_i(mask)) % 2


def commuting_groups(terms: Sequence[Term]) -> list[list[Term]]:
    """Splits a Hamiltonian into the real and imaginary part of each change of occupations.

    Each group commutes within itself, and conserves every additive quantum number that the whole
    conserves. Groups come in the order of their first terms.

    Args:
        terms: The Hamiltonian's terms.

    Returns:
        The groups.
    """
    groups: dict[tuple[int, int], list[Term]] = {}
    for term in terms:
        groups.setdefault((flipped_modes(term.mask), is_imaginary(term.mask)), []).append(term)
    return list(groups.values())


def _even_bits(mask: int) -> int:
    return (1 << 2 * mask.bit_length()) // 3
