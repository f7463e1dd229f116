"""Rows of integrals spread over dense arrays, by the symmetry that makes them equal."""

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array

NOISE = 1e-7
"""Copies of an integral may differ by this much, in the ``file_unit``. More hides asymmetry."""
_ORDINARY_SIZES = (0.01, 1e4)
"""A file whose largest integral lies here is in hartree, or in a unit that is near enough."""
_FEWEST_DECIMALS = 4
"""Shorter numbers are taken as exact: 0.5 and 0.6 do not differ by rounding."""

Image = tuple[tuple[int, ...], bool]
"""An order of the indices that gives the same integral, and whether it is conjugated."""
HERMITIAN: list[Image] = [((0, 1), False), ((1, 0), True)]


def file_unit(values: Array) -> float:
    """The energy that a file's noise is counted in, from its integrals without the constant."""
    largest = float(abs(values).max(initial=0))
    if largest == 0 or _ORDINARY_SIZES[0] <= largest <= _ORDINARY_SIZES[1]:
        return 1.0
    return largest


def two_body_images(*, eightfold: bool, same_spin: bool) -> list[Image]:
    """The copies of (pq|rs). The pairs can change places only if they have the same spin."""
    images: list[Image] = [((0, 1, 2, 3), False), ((1, 0, 3, 2), True)]
    if eightfold:
        images += [((1, 0, 2, 3), False), ((0, 1, 3, 2), False)]
    return images + [(order[2:] + order[:2], flag) for order, flag in images if same_spin]


def spread(
    values: Array, orbitals: Array, size: int, images: list[Image], *, unit: float = 1.0
) -> tuple[Array, Array]:
    """An array with exactly that symmetry, and the rows that a later row contradicts."""
    rank = len(images[0][0])
    strides, columns = size ** np.arange(rank)[::-1], orbitals.T[:rank].copy()
    places = [strides[np.argsort(order)] @ columns for order, _ in images]
    first = np.minimum.reduce(places)
    given = kept = values
    flipped = real = np.zeros(len(values), bool)
    if np.iscomplexobj(values):
        plain, flipped = (
            np.any([p == first for p, (_, c) in zip(places, images, strict=True) if c == flag], 0)
            for flag in (False, True)
        )
        real = plain & flipped  # The integral is its own conjugate.
        given = np.where(flipped, values.conj(), values)
        kept = np.where(real, given.real, given)
    flat = np.zeros(size**rank, values.dtype)
    flat[first] = kept
    kept = flat[first]
    conflicts = differ(given, kept, unit=unit)
    kept = np.where(flipped, kept.conj(), kept)
    for place, (_, conjugate) in zip(places, images, strict=True):
        flat[place] = kept.conj() if conjugate else kept
    return flat.reshape((size,) * rank), conflicts


def differ(first: Array, second: Array, *, unit: float = 1.0) -> Array:
    """Where two values differ by more than noise, and by more than their last printed digit."""
    gap = np.maximum(abs((first - second).real), abs((first - second).imag))
    apart = gap > NOISE * np.maximum(unit, abs(first))
    parts = np.array([f(side[apart]) for side in (first, second) for f in (np.real, np.imag)])
    last_digit = np.zeros(parts.shape[1])
    for decimals in range(7, _FEWEST_DECIMALS - 1, -1):
        is_printed_so = abs(np.round(parts, decimals) - parts) < 1e-12 * min(unit, 1)
        last_digit[is_printed_so.all(axis=0)] = 10.0**-decimals
    apart[apart] = gap[apart] > 2.5 * last_digit  # Each copy may be one digit off.
    return apart
