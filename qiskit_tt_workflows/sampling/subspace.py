"""The lowest state among all pairs of some alpha strings and some beta strings.

The solver of qiskit-addon-sqd takes one set of real, eightfold symmetric integrals. This one also
takes unrestricted and complex ones, and its work follows the links between the strings.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.extras import require
from qiskit_tt_workflows.sampling.strings import Links, links_within, to_rows

_DENSE_DETERMINANTS = 150
"""Up to here a dense solver is quicker than Davidson's."""
_STORED_ENTRIES = 500_000
"""Up to here the αβ part is stored, which trades memory for a Python loop over orbital pairs."""
_TOLERANCE = 1e-10
"""The change of energy, in hartree, at which Davidson stops. Less costs iterations."""
_MAX_CYCLES, _SUBSPACE = 500, 24
"""Davidson's iterations at most, and its stored vectors, which trade memory against restarts."""
_NUDGE = 1e-2
"""Noise in Davidson's start: a few more iterations, for a way out of the wrong symmetry."""
_SHIFT = 0.1
"""That noise favours alike the determinants within this many hartree of the lowest."""

Pair = tuple[Array, Array]


class State(NamedTuple):
    """Σ amplitudes[i, j] |alpha string i, beta string j⟩, with its total energy."""

    energy: float
    strings: Pair
    amplitudes: Array


class Hamiltonian:
    """A problem's integrals, as matrix elements between determinants."""

    def __init__(self, integrals: Integrals) -> None:
        self.size, self.particles = integrals.num_orbitals, integrals.particles
        self.constant = integrals.constant
        self._one_body = (integrals.one_body[0], integrals.one_body[-1])
        aa, ab, bb = integrals.blocks
        self._same_spin = (aa, bb)
        self.mixed = np.ascontiguousarray(ab).reshape(self.size**2, -1)
        self._field, self._pair = integrals.diagonal()
        self.dtype = np.result_type(float, *self._one_body, aa, ab, bb)
        self.is_symmetric = (
            self.particles[0] == self.particles[1]
            and np.allclose(*self._one_body, rtol=0, atol=1e-10)
            and np.allclose(aa, bb, rtol=0, atol=1e-10)
        )
        """Whether the two spins are alike, so that they share one list of strings."""
        alpha, beta = (np.array([(1 << count) - 1]) for count in self.particles)
        self.reference = (alpha, beta)
        self.all_strings = tuple(math.comb(self.size, count) for count in self.particles)

    def elements(self, spin: int, links: Links) -> Array:
        """What each link adds to the part of the Hamiltonian that acts on one spin alone."""
        if links.added.shape[1] == 1:
            return links.sign * self._one_body[spin][links.added[:, 0], links.removed[:, 0]]
        (p, r), (q, s), g = links.added.T, links.removed.T, self._same_spin[spin]
        return links.sign * (g[p, q, r, s] + g[r, s, p, q] - g[p, s, r, q] - g[r, q, p, s]) / 2

    def pairs(self, links: Links) -> Array:
        """The row or column of ``mixed`` for each link of one electron."""
        return links.added[:, 0] * self.size + links.removed[:, 0]

    def diagonal(self, strings: Pair, chosen: Pair | None = None) -> Array:
        """The total energies of all pairs of strings, or of the ``chosen`` pairs of indices."""
        rows = [to_rows(part, self.size).astype(float) for part in strings]
        halves = (slice(self.size), slice(self.size, None))
        alpha, beta = (
            n @ self._field[half] + (n @ self._pair[half, half] * n).sum(axis=1) / 2
            for n, half in zip(rows, halves, strict=True)
        )
        felt = rows[0] @ self._pair[halves]
        if chosen is None:
            return self.constant + alpha[:, None] + beta + felt @ rows[1].T
        i, j = chosen
        between = sum(felt[i, p] * rows[1][j, p] for p in range(self.size))
        return self.constant + alpha[i] + beta[j] + between

    def lowest(self, strings: Pair, start: State | None = None) -> State:
        """The lowest state on distinct strings, found from a nearby state if one is given."""
        strings = (np.sort(strings[0]), np.sort(strings[1]))
        diagonal, apply = self.diagonal(strings) - self.constant, self._action(strings)
        if diagonal.size <= _DENSE_DETERMINANTS:
            columns = [apply(unit) for unit in np.eye(diagonal.size, dtype=self.dtype)]
            values, vectors = np.linalg.eigh(np.transpose(columns))
            value, vector = values[0], vectors[:, 0]
        else:
            value, vector = _davidson(
                apply, _guess(strings, diagonal, start, self.dtype), diagonal.ravel()
            )
        return State(float(value) + self.constant, strings, vector.reshape(diagonal.shape))

    def _action(self, strings: Pair) -> Callable[[Array], Array]:
        shape = (len(strings[0]), len(strings[1]))
        singles = [links_within(part, self.size, 1) for part in strings]
        alpha, beta = (
            sum(
                scipy.sparse.csr_matrix(
                    (self.elements(spin, links), (links.target, links.source)), (shape[spin],) * 2
                )
                for links in (singles[spin], links_within(strings[spin], self.size, 2))
            )
            for spin in (0, 1)
        )
        stored = len(singles[0].sign) * len(singles[1].sign) <= _STORED_ENTRIES
        mixed = (self._stored if stored else self._streamed)(singles[0], singles[1], shape)

        def apply(vector: Array) -> Array:
            table = vector.reshape(shape)
            return (alpha @ table + (beta @ table.T).T + mixed(table)).ravel()

        return apply

    def _stored(self, a: Links, b: Links, shape: tuple[int, int]) -> Callable[[Array], Array]:
        values = self.mixed[np.ix_(self.pairs(a), self.pairs(b))] * np.outer(a.sign, b.sign)
        rows = np.add.outer(a.target * shape[1], b.target).ravel()
        columns = np.add.outer(a.source * shape[1], b.source).ravel()
        matrix = scipy.sparse.coo_matrix((values.ravel(), (rows, columns)), [math.prod(shape)] * 2)
        return lambda table: np.reshape(matrix @ table.ravel(), shape)

    def _streamed(self, a: Links, b: Links, shape: tuple[int, int]) -> Callable[[Array], Array]:
        b = Links(*(field[np.argsort(b.target, kind="stable")] for field in b))
        starts = np.searchsorted(b.target, np.arange(shape[1] + 1))
        matrix = scipy.sparse.csr_matrix((b.sign, b.source, starts), (shape[1],) * 2, self.dtype)
        rows, columns = self.pairs(a), self.pairs(b)
        groups = [(pair, np.flatnonzero(rows == pair)) for pair in np.unique(rows)]

        def apply(table: Array) -> Array:
            result = np.zeros(shape, self.dtype)
            for pair, k in groups:  # One pair of orbitals reaches no string twice.
                matrix.data[:] = self.mixed[pair, columns] * b.sign
                result[a.target[k]] += (matrix @ (table[a.source[k]].T * a.sign[k])).T
            return result

        return apply

    def ranked(self, state: State) -> Pair:
        """A state's strings, first those whose loss would raise the energy most."""
        gaps = np.maximum(self.diagonal(state.strings) - state.energy, 0)
        weights = np.abs(state.amplitudes) ** 2
        # Without a determinant of weight w, the energy rises by w · gap / (1 − w).
        losses = weights * (gaps + _TOLERANCE) / np.maximum(1 - weights, _TOLERANCE)
        return self.by_score(state.strings, (losses.sum(axis=1), losses.sum(axis=0)))

    def by_score(self, strings: Pair, scores: Pair) -> Pair:
        """Distinct strings by falling total score. Spins that are alike pool theirs."""
        if self.is_symmetric:
            return (_by_score(np.concatenate(strings), np.concatenate(scores)),) * 2
        return _by_score(strings[0], scores[0]), _by_score(strings[1], scores[1])


def _by_score(strings: Array, scores: Array) -> Array:
    distinct, place = np.unique(strings, return_inverse=True)
    totals = np.bincount(place, scores, len(distinct))
    # Single precision keeps rounding from ordering strings that symmetry makes equal.
    return distinct[np.argsort(-totals.astype(np.float32), kind="stable")]


def _guess(strings: Pair, diagonal: Array, start: State | None, dtype: np.dtype) -> Array:
    noise = np.random.default_rng(0).normal(size=diagonal.shape)
    noise /= (diagonal - diagonal.min() + _SHIFT) ** 2
    guess = (_NUDGE * noise / np.linalg.norm(noise)).astype(dtype)
    if start is None:
        guess.flat[diagonal.argmin()] += 1
    else:
        (_, new_a, old_a), (_, new_b, old_b) = (
            np.intersect1d(new, old, return_indices=True)
            for new, old in zip(strings, start.strings, strict=True)
        )
        guess[np.ix_(new_a, new_b)] += start.amplitudes[np.ix_(old_a, old_b)]
    return guess.ravel() / np.linalg.norm(guess)


def _davidson(
    apply: Callable[[Array], Array], guess: Array, diagonal: Array
) -> tuple[float, Array]:
    lib = require("pyscf.lib", "Sample-based diagonalisation")
    return lib.davidson(
        apply,
        guess,
        diagonal,
        tol=_TOLERANCE,
        max_cycle=_MAX_CYCLES,
        max_space=_SUBSPACE,
        verbose=0,
    )
