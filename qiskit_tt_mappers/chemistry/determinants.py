"""A molecule's Hamiltonian on any set of determinants, for at most 64 modes.

A determinant is a word whose bit j is mode j. Taking one or two electrons out of it leaves a
*remainder*, and the Hamiltonian joins just those determinants that share one. So sorting by
remainder finds every matrix element, and the cost does not depend on how many are left out.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, Array, lowest_bit, popcount
from qiskit_tt_mappers.algebra.kernel import kernel
from qiskit_tt_mappers.chemistry.integrals import Integrals

MAX_MODES = 64
PARTS = ((1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
"""The α and β electrons that each part of the Hamiltonian acts on."""


class Removals(NamedTuple):
    """Each way to take some electrons out of each determinant, sorted by remainder."""

    remainders: Array
    starts: Array
    """Where the entries of each remainder start, and where the last ones end."""
    owners: Array
    """The index of each entry's determinant."""
    places: Array
    """p, or p·n² + q, for the orbitals taken out of n. A flat tensor has n·place + place′."""
    signs: Array


def count_removals(particles: tuple[int, int]) -> int:
    """The entries that one determinant takes, which set the time and the memory."""
    return max(1, sum(particles) * (sum(particles) + 1) // 2)


def tensors_of(integrals: Integrals) -> list[Array]:
    """The real, flat tensor of each of the ``PARTS``."""
    aa, ab, bb = integrals.blocks
    same = aa - aa.transpose(0, 3, 2, 1)
    other = same if bb is aa else bb - bb.transpose(0, 3, 2, 1)
    return [t.ravel() for t in (integrals.one_body[0], integrals.one_body[-1], same, ab, other)]


class Determinants:
    """A sorted array of determinants with the same numbers of α and β electrons."""

    def __init__(self, states: Array, num_orbitals: int) -> None:
        self.states, self.num_orbitals = states, num_orbitals
        self.removals = [self._removals(*part) for part in PARTS]

    def _removals(self, alpha: int, beta: int) -> Removals:
        size = self.num_orbitals
        spins = [np.uint64(((1 << size) - 1) << (size * s)) for s in [0] * alpha + [1] * beta]
        second = spins[1] if len(spins) == 2 else np.uint64(0)
        remainders, owners, places, signs = _remove(self.states, size, spins[0], second)
        order = np.argsort(remainders, kind="stable")
        remainders = remainders[order]
        starts = np.flatnonzero(np.r_[True, remainders[1:] != remainders[:-1]][: len(order)])
        ends = np.append(starts, len(order))
        return Removals(remainders[starts], ends, owners[order], places[order], signs[order])

    def apply(self, tensors: Sequence[Array], vector: Array) -> Array:
        """H·vector within the set, without the constant."""
        result = np.zeros(len(vector))
        for removals, tensor in zip(self.removals, tensors, strict=True):
            _contract(removals, self.num_orbitals, tensor, vector, result, np.zeros(0))
        return result

    def apply_to_rows(self, tensors: Sequence[Array], rows: Array) -> Array:
        """``apply`` for each row of a matrix, several times as fast as one by one."""
        columns = np.ascontiguousarray(rows.T)
        result = np.zeros_like(columns)
        for removals, tensor in zip(self.removals, tensors, strict=True):
            _contract_columns(removals, self.num_orbitals, tensor, columns, result)
        return result.T

    def apply_with_densities(
        self, tensors: Sequence[Array], vector: Array
    ) -> tuple[Array, list[Array]]:
        """H·vector, and the derivative of ⟨H⟩ by each block: α, β, αα, αβ and ββ."""
        result, densities, size = np.zeros(len(vector)), [], self.num_orbitals
        for removals, tensor, part in zip(self.removals, tensors, PARTS, strict=True):
            flat = np.zeros(len(tensor))
            _contract(removals, size, tensor, vector, result, flat)
            density = flat.reshape((size,) * (2 * sum(part)))
            densities.append(density - density.transpose(0, 3, 2, 1) if 2 in part else density)
        return result, densities


@kernel
def _remove(
    states: Array, size: int, first: np.uint64, second: np.uint64
) -> tuple[Array, Array, Array, Array]:
    """Takes out one of the modes ``first``, and a higher one of ``second`` unless that is 0."""
    each = popcount(states[0] & first)
    if second:
        each = each * (each - 1) // 2 if first == second else each * popcount(states[0] & second)
    total, at = each * len(states), 0
    remainders, signs = np.empty(total, np.uint64), np.empty(total, np.int8)
    owners, places = np.empty(total, np.uint32), np.empty(total, np.uint32)
    for owner, state in enumerate(states):
        lows = state & first
        while lows:
            p = lowest_bit(lows)
            low = ONE << np.uint64(p)
            lows ^= low
            highs = state & second & ~(low | (low - ONE))
            if not second:
                remainders[at], owners[at], places[at] = state ^ low, owner, p % size
                signs[at] = 1 - 2 * (popcount(state & (low - ONE)) & 1)
                at += 1
            while highs:
                q = lowest_bit(highs)
                high = ONE << np.uint64(q)
                highs ^= high
                remainders[at], owners[at] = state ^ low ^ high, owner
                places[at] = p % size * size * size + q % size
                signs[at] = 1 - 2 * (popcount(remainders[at] & (high - low)) & 1)
                at += 1
    return remainders, owners, places, signs


@kernel
def _contract(
    removals: Removals, size: int, tensor: Array, vector: Array, result: Array, density: Array
) -> None:
    _, starts, owners, places, signs = removals
    values, wanted = np.empty(size * size), len(density) > 0
    for group in range(len(starts) - 1):
        start, count = np.uint64(starts[group]), np.uint64(starts[group + 1] - starts[group])
        for a in range(count):
            values[a] = signs[start + a] * vector[owners[start + a]]
        for a in range(count):
            row, total = np.uint64(places[start + a] * size), 0.0
            for b in range(count):
                total += tensor[row + places[start + b]] * values[b]
            result[owners[start + a]] += signs[start + a] * total
            if wanted:
                for b in range(count):
                    density[row + places[start + b]] += values[a] * values[b]


@kernel
def _contract_columns(
    removals: Removals, size: int, tensor: Array, columns: Array, result: Array
) -> None:
    _, starts, owners, places, signs = removals
    diagonal = np.zeros(len(columns))
    for group in range(len(starts) - 1):
        for a in range(starts[group], starts[group + 1]):
            row, target = places[a] * size, owners[a]
            for b in range(starts[group], starts[group + 1]):
                value, source = signs[a] * signs[b] * tensor[row + places[b]], owners[b]
                if a == b:
                    diagonal[target] += value
                    continue
                for k in range(columns.shape[1]):
                    result[target, k] += value * columns[source, k]
    for target in range(len(columns)):
        for k in range(columns.shape[1]):
            result[target, k] += diagonal[target] * columns[target, k]
