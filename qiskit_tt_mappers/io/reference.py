"""Finding the Hartree-Fock determinant among orbitals that are not sorted by energy."""

import warnings

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals, energy_unit

_GAIN = 1e-7
"""In the ``energy_unit``: a determinant must be this much lower, so that degenerate orbitals keep
their order."""
_ROUNDING = 1e-12
"""It must also be lower by this share of the energies, or rounding could make the descent cycle."""


def hartree_fock_order(integrals: Integrals, source: str) -> tuple[Array, Array] | None:
    """The α and β orders that put the lowest determinant first, with a warning; None if it is."""
    orders = lowest_determinant_order(integrals)
    if orders is not None:
        numbers = [str((order + 1).tolist()) for order in orders[: len(integrals.one_body)]]
        warnings.warn(
            f"{source}: Hartree-Fock does not fill the first orbitals, so they are reordered to "
            f"{' and '.join(numbers)}.",
            stacklevel=3,
        )
    return orders


def lowest_determinant_order(integrals: Integrals) -> tuple[Array, Array] | None:
    """The same with no warning."""
    size = integrals.num_orbitals
    field, pair = integrals.diagonal()
    unit = max(energy_unit(integrals), min(abs(field).max(), 1.0))
    field = field / unit
    pair = pair / unit
    filled = np.concatenate([np.arange(size) < count for count in integrals.particles])
    # Restricted orbitals move with both their spins.
    sets = [[0], [size]] if len(integrals.one_body) == 2 else [[0, size]]
    by_field = np.zeros_like(filled)
    for offset, count in zip((0, size), integrals.particles, strict=True):
        by_field[offset + np.argsort(field[offset : offset + size], kind="stable")[:count]] = True
    best, other = (_descend(start, field, pair, sets) for start in (filled, by_field))
    if _energy(other, field, pair) < _energy(best, field, pair) - _GAIN:
        best = other
    if (best == filled).all():
        return None
    orders = [np.argsort(-_level(best, offsets), kind="stable") for offsets in sets]
    return orders[0], orders[-1]


def _level(filled: Array, offsets: list[int]) -> Array:
    return np.sum([filled[o : o + len(filled) // 2] for o in offsets], axis=0)


def _energy(filled: Array, field: Array, pair: Array) -> Array:
    return filled @ field + ((filled @ pair) * filled).sum(axis=-1) / 2


def _descend(filled: Array, field: Array, pair: Array, sets: list[list[int]]) -> Array:
    """Exchanges the occupations of two orbitals for as long as that lowers the energy."""
    while True:
        trials = [filled[None]]
        for offsets in sets:
            level = _level(filled, offsets)
            a, b = np.nonzero(np.greater.outer(level, level))
            rows, trial = np.arange(len(a)), np.tile(filled, (len(a), 1))
            for o in offsets:
                trial[rows, o + a], trial[rows, o + b] = filled[o + b], filled[o + a]
            trials.append(trial)
        candidates = np.concatenate(trials)
        energies = _energy(candidates, field, pair)
        if not energies.min() < energies[0] - _GAIN - _ROUNDING * np.abs(energies).max():
            return filled
        filled = candidates[np.argmin(energies)]
