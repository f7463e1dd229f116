"""Fermionic operators as sums of Majorana monomials: the step that every mapping shares.

The convention is γ(2j) = a†(j) + a(j) and γ(2j+1) = i(a†(j) − a(j)).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression
from qiskit_nature.second_q.operators import FermionicOp, MajoranaOp

from qiskit_tt_mappers.algebra import bits, expansion
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.foreign import SpinOrbitalOp, from_library, place_spins

Operator = FermionicOp | MajoranaOp

MAX_MODES = 1 << 14
MAX_EXPANSION = 22
"""One term may expand into at most 2^22 monomials."""
MAX_TABLE_BYTES = 8 << 30
ROUNDING = 1e-13
"""A sum this much smaller than its summands is rounding error, and is dropped."""


@dataclass(frozen=True, eq=False)
class Monomials:
    """Σ coefficients[k] · (the Majoranas in masks[k], lowest first), for a list of operators.

    ``owners[k]`` is the operator that row k belongs to. It never decreases.

    Attributes:
        num_modes: The number of fermionic modes.
        masks: Packed rows, in which bit k is Majorana k.
        coefficients: Complex numbers, or objects if any is symbolic.
        owners: The index of each row's operator.
    """

    num_modes: int
    masks: Array
    coefficients: Array
    owners: Array


def check_num_modes(num_modes: Any) -> int:
    """Returns a number of modes as an ``int``, or says why it is not one.

    Args:
        num_modes: What was given.

    Returns:
        The number.

    Raises:
        TypeError: It is not an integer.
        ValueError: It is not from 1 to ``MAX_MODES``.
    """
    if isinstance(num_modes, bool) or not isinstance(num_modes, int | np.integer):
        raise TypeError(f"the number of modes must be an integer, not {num_modes!r}.")
    if not 1 <= num_modes <= MAX_MODES:
        raise ValueError(f"the number of modes must be from 1 to {MAX_MODES:,}, not {num_modes}.")
    return int(num_modes)


def check_occupied(occupied: Any, num_modes: int) -> tuple[int, ...]:
    """Returns distinct mode indices in order, or says what is wrong with them.

    Args:
        occupied: What was given as the indices of the filled modes.
        num_modes: The number of fermionic modes.

    Returns:
        The indices, lowest first.

    Raises:
        TypeError: One is not an integer.
        ValueError: One is out of range, or is repeated.
    """
    modes = list(occupied)
    for mode in modes:
        if isinstance(mode, bool) or not isinstance(mode, int | np.integer):
            raise TypeError(f"occupied lists the indices of the filled modes, but holds {mode!r}.")
        if not 0 <= mode < num_modes:
            raise ValueError(f"mode {mode} is occupied, but the modes are 0 to {num_modes - 1}.")
    if len(set(modes)) < len(modes):
        raise ValueError(
            f"a mode is occupied twice in {modes}. List the indices of the filled modes, each once."
        )
    return tuple(sorted(map(int, modes)))


def check_operator(operator: Any) -> Operator:
    """The one gate that users' operators come in by. Callers go on with its result.

    Args:
        operator: What was given as a fermionic operator: Nature's, or one of ffsim, OpenFermion or
            qiskit-fermions.

    Returns:
        The operator, as a ``FermionicOp`` or a ``MajoranaOp``.

    Raises:
        TypeError: It is none of those.
        ValueError: Another library's operator has a coefficient that is not a number.
    """
    converted = operator if isinstance(operator, Operator) else from_library(operator)
    if converted is None:
        # A molecule's second_q_op leaves out its constants, so it is not called unasked.
        advice = " Pass its second_q_op()." if hasattr(operator, "second_q_op") else ""
        raise TypeError(
            "expected a FermionicOp or a MajoranaOp, or a fermionic operator of ffsim, OpenFermion "
            f"or qiskit-fermions, not {type(operator).__name__}.{advice}"
        )
    return converted


def count_modes(operator: Operator, register_length: int | None = None) -> int:
    """The operator's fermionic modes. As in Nature, a ``MajoranaOp``'s length counts Majoranas.

    Args:
        operator: A fermionic operator.
        register_length: A length to use in place of the operator's own.

    Returns:
        The number of modes, at least one.

    Raises:
        TypeError: It is not a fermionic operator.
        ValueError: The number is beyond ``MAX_MODES``.
    """
    operator = check_operator(operator)
    if register_length is None:
        length = max(1, operator.register_length if any(operator) else _declared(operator))
    else:
        length = register_length
    return check_num_modes((length + 1) // 2 if isinstance(operator, MajoranaOp) else length)


def _declared(operator: Operator) -> int:
    """The length of a constant, for which Nature's ``register_length`` can fail."""
    is_majorana = isinstance(operator, MajoranaOp)
    return (operator.num_modes if is_majorana else operator.num_spin_orbitals) or 0


def expand(operators: Sequence[Operator], num_modes: int, *, sort: bool = False) -> Monomials:
    """Expands each operator, merging equal monomials within it.

    Args:
        operators: The operators.
        num_modes: The number of fermionic modes.
        sort: Whether to take each one's labels in sorted order, not in its own.

    Returns:
        The monomials, in the order in which the labels first give them.

    Raises:
        ValueError: A label or a coefficient is bad, a mode is out of range, or the result is too
            large.

    Examples:
        >>> expand([FermionicOp({"+_0 -_0": 1})], 1).coefficients.tolist()
        [(0.5+0j), 0.5j]
    """
    labels: list[str] = []
    values: list[Any] = []
    operators = [check_operator(operator) for operator in operators]
    for operator in operators:
        if isinstance(operator, SpinOrbitalOp):  # Only here is it known where beta begins.
            operator = place_spins(operator, num_modes, "blocked")
        # Going through Nature's Mapping interface would take longer than the whole expansion.
        data: Any = getattr(operator, "_data", operator)
        if sort:
            data = {label: data[label] for label in sorted(data)}
        labels.extend(data)
        values.extend(data.values())
    factors, starts = _parse(labels, num_modes)
    owners = np.repeat(np.arange(len(operators)), [len(operator) for operator in operators])
    kinds = set(map(type, values))
    if not any(issubclass(kind, ParameterExpression) for kind in kinds):
        is_real = all(issubclass(kind, float | int) for kind in kinds)  # Four times as fast.
        numbers = np.fromiter(values, float if is_real else complex).astype(complex)
        return _merge(factors, starts, _finite(numbers, labels), owners, num_modes)
    # Nature's assign_parameters leaves expressions that are only numbers.
    is_free = [isinstance(v, ParameterExpression) and bool(v.parameters) for v in values]
    numbers = np.array(
        [0j if free else complex(v) for v, free in zip(values, is_free, strict=True)]
    )
    _finite(numbers, labels)
    if not any(is_free):
        return _merge(factors, starts, numbers, owners, num_modes)
    terms = _merge(
        factors, starts, np.ones(len(values), complex), np.arange(len(values)), num_modes
    )
    return _substitute(terms, values, owners)


def to_operator(masks: Sequence[int], coefficients: Sequence[complex], num_modes: int) -> Operator:
    """Monomials as Nature's ``MajoranaOp``.

    Args:
        masks: The monomials. Equal ones are summed.
        coefficients: One for each.
        num_modes: The number of fermionic modes.

    Returns:
        An operator on 2·num_modes Majoranas.
    """
    data: dict[str, Any] = {}
    for mask, value in zip(masks, coefficients, strict=True):
        label = " ".join(f"_{index}" for index in bits.ones(mask))
        data[label] = data[label] + value if label in data else value
    return MajoranaOp(data, 2 * num_modes, copy=False)


def _finite(numbers: Array, labels: list[str]) -> Array:
    if not np.isfinite(numbers).all():
        label = labels[int(np.argmin(np.isfinite(numbers)))]
        raise ValueError(f"the coefficient of {label!r} is not finite.")
    return numbers


def _parse(labels: list[str], num_modes: int) -> tuple[Array, Array]:
    text = ";".join([*labels, ""]).encode()
    factors = np.empty(text.count(b"_"), np.int32)
    starts = np.zeros(len(labels) + 1, np.int64)
    is_sound = text.count(b";") == len(labels)
    if is_sound:
        is_sound = expansion.parse_labels(np.frombuffer(text, np.uint8), factors, starts)
    if not is_sound:
        raise ValueError(
            "the operator has a label that is not a product of creation, annihilation or "
            "Majorana operators."
        )
    if len(factors):
        highest = int((factors >> (2 + (factors >> 1 & 1))).max())
        if highest >= num_modes:
            raise ValueError(
                f"the operator acts on mode {highest}, but the register has only {num_modes} "
                "modes. Use a larger register_length or mapper."
            )
    return factors, starts


def _merge(
    factors: Array, starts: Array, coefficients: Array, owners: Array, num_modes: int
) -> Monomials:
    width = bits.num_words(2 * num_modes) + 1
    keys, sums = np.zeros((1, width), np.uint64), np.zeros((1, 3))
    scratch = np.empty((2, 32 * width), np.int64)
    products = expansion.Products(factors, starts, coefficients, owners)
    term = used = needed = 0
    while term < len(coefficients):
        if needed > MAX_EXPANSION:
            raise ValueError(
                f"a term on {needed} modes expands into 2^{needed} Pauli strings, beyond the limit "
                f"of 2^{MAX_EXPANSION}. To make an occupation state, use mapper.prepare."
            )
        rows = 1 << max(len(coefficients) * 3 // 2, 2 * used, used + (1 << needed), 63).bit_length()
        if rows * (8 * width + 32) > MAX_TABLE_BYTES:
            raise ValueError(
                f"expanding {len(coefficients):,} terms on {num_modes:,} modes needs more than "
                f"the limit of {MAX_TABLE_BYTES >> 30} GB. Map the operator in parts."
            )
        keys, sums = _grown(keys, rows), _grown(sums, rows)
        table = np.zeros(2 * rows, np.int32)
        if used:  # Or a small operator would wait for this kernel to compile.
            expansion.rehash(keys, used, table)
        term, used, needed = expansion.accumulate(products, term, keys, sums, used, table, scratch)
    parts = sums[1 : used + 1, :2]
    parts[np.abs(parts) <= ROUNDING * sums[1 : used + 1, 2:]] = 0
    kept = 1 + np.flatnonzero((parts[:, 0] != 0) | (parts[:, 1] != 0))
    masks = np.ascontiguousarray(keys[kept, :-1])
    merged = sums[kept, 0] + 1j * sums[kept, 1]
    return Monomials(num_modes, masks, merged, keys[kept, -1].astype(np.int64))


def _grown(array: Array, rows: int) -> Array:
    larger = np.zeros((rows, array.shape[1]), array.dtype)
    larger[: len(array)] = array
    return larger


def _substitute(terms: Monomials, values: list[Any], owners: Array) -> Monomials:
    """Scales each term's monomials by its symbolic coefficient, and merges them."""
    sums: dict[tuple[int, int], Any] = {}
    rows = zip(bits.to_ints(terms.masks), terms.coefficients.tolist(), terms.owners, strict=True)
    for mask, factor, term in rows:
        key = (int(owners[term]), mask)
        sums[key] = sums.get(key, 0) + values[term] * factor
    kept = {key: value for key, value in sums.items() if value != 0}
    return Monomials(
        terms.num_modes,
        bits.from_ints((mask for _, mask in kept), 2 * terms.num_modes),
        np.array(list(kept.values()), object),
        np.array([owner for owner, _ in kept], np.int64),
    )
