"""A Hamiltonian among all pairs of some alpha strings and some beta strings.

The solver of qiskit-addon-sqd takes one set of real, eightfold symmetric integrals. This one also
takes unrestricted and complex ones, and its work follows the links between the strings.

A vector is the flattened table of shape (alpha strings, beta strings).
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_workflows.sampling.davidson import Action
from qiskit_tt_workflows.sampling.strings import Pair, StringLinks, links_within, to_rows

_STORED_ENTRIES = 500_000
"""Up to here the αβ part is one matrix, which trades memory for a loop over pairs of orbitals."""
_CACHED_ENTRIES = 30_000_000
"""Up to here that loop keeps its matrices, in 0.4 GB. Beyond, it builds them for each product."""
_ALIKE = 1e-10
"""Integrals of the two spins that differ by less, in the problem's ``energy_unit``, are equal."""

TableAction = Callable[[Array], Array]
"""An operator on an array of shape (alpha strings, beta strings, vectors)."""


class StringHamiltonian:
    """Integrals as matrix elements between determinants.

    Attributes:
        size: The number of orbitals.
        particles: The numbers of alpha and beta electrons.
        constant: The constant, which ``diagonal`` and ``action`` leave out.
        mixed: (pq|rs) between the spins, with row p·size + q for alpha and column r·size + s.
        like_spins_repel: For each spin, whether two of its electrons interact at all.
        is_symmetric: Whether the two spins are alike, so that they share one list of strings.
        reference: For each spin, the one string that fills the first orbitals.
        all_strings: For each spin, the number of strings that there are.
    """

    def __init__(self, integrals: Integrals) -> None:
        alpha_alpha, alpha_beta, beta_beta = integrals.blocks
        self.size = integrals.num_orbitals
        self.particles = integrals.particles
        self.constant = integrals.constant
        self._one_body = (integrals.one_body[0], integrals.one_body[-1])
        self._same_spin = (alpha_alpha, beta_beta)
        self._field, self._pair = integrals.diagonal()
        self.mixed = np.ascontiguousarray(alpha_beta).reshape(self.size**2, -1)
        self._is_mixing = [np.count_nonzero(self.mixed, axis=axis) > 0 for axis in (1, 0)]
        self.dtype = np.result_type(float, *self._one_body, *integrals.blocks)
        self.like_spins_repel = [
            not np.array_equal(block, block.transpose(0, 3, 2, 1)) for block in self._same_spin
        ]
        self.is_symmetric = (
            self.particles[0] == self.particles[1]
            and np.allclose(*self._one_body, rtol=0, atol=_ALIKE)
            and np.allclose(*self._same_spin, rtol=0, atol=_ALIKE)
        )
        alpha, beta = (np.array([(1 << count) - 1]) for count in self.particles)
        self.reference = (alpha, beta)
        self.all_strings = tuple(math.comb(self.size, count) for count in self.particles)

    def ranks(self, spin: int) -> tuple[int, ...]:
        """The numbers of electrons that the part on one spin alone can move."""
        return (1, 2) if self.like_spins_repel[spin] else (1,)

    def elements(self, spin: int, links: StringLinks) -> Array:
        """What each link adds to the part of the Hamiltonian that acts on one spin alone."""
        if links.added.shape[1] == 1:
            return links.sign * self._one_body[spin][links.added[:, 0], links.removed[:, 0]]
        p, r = links.added.T
        q, s = links.removed.T
        g = self._same_spin[spin]
        return links.sign * (g[p, q, r, s] + g[r, s, p, q] - g[p, s, r, q] - g[r, q, p, s]) / 2

    def pairs(self, links: StringLinks) -> Array:
        """The row or column of ``mixed`` for each link of one electron."""
        return links.added[:, 0] * self.size + links.removed[:, 0]

    def mixing(self, spin: int, links: StringLinks) -> StringLinks:
        """The links of one electron that the other spin feels. A lattice model has few."""
        return links.only(self._is_mixing[spin][self.pairs(links)])

    def diagonal(self, strings: Pair, chosen: Pair | None = None) -> Array:
        """The table of the determinants' energies, or its entries at the ``chosen`` indices."""
        halves = (slice(self.size), slice(self.size, None))
        rows = [to_rows(part, self.size).astype(float) for part in strings]
        alpha, beta = (
            filled @ self._field[half] + (filled @ self._pair[half, half] * filled).sum(axis=1) / 2
            for filled, half in zip(rows, halves, strict=True)
        )
        field_on_beta = rows[0] @ self._pair[halves]
        if chosen is None:
            return alpha[:, None] + beta + field_on_beta @ rows[1].T
        i, j = chosen
        between = sum(field_on_beta[i, p] * rows[1][j, p] for p in range(self.size))
        return alpha[i] + beta[j] + between

    def action(self, strings: Pair) -> Action:
        """The Hamiltonian, projected on the subspace of these distinct strings."""
        shape = (len(strings[0]), len(strings[1]))
        alpha, beta = (self._one_spin(spin, strings[spin]) for spin in (0, 1))
        links = [self.mixing(spin, links_within(strings[spin], self.size, 1)) for spin in (0, 1)]
        if len(links[0].sign) * len(links[1].sign) <= _STORED_ENTRIES:
            between = self._stored(links[0], links[1], shape)
        else:
            between = self._by_pairs(links[0], links[1], shape)

        def apply(vectors: Array) -> Array:
            tables = np.ascontiguousarray(vectors.T).reshape(*shape, len(vectors))
            result = _on_alpha(alpha, tables) + _on_beta(beta, tables) + between(tables)
            return result.reshape(-1, len(vectors)).T

        return apply

    def _one_spin(self, spin: int, strings: Array) -> scipy.sparse.csr_matrix:
        shape = (len(strings), len(strings))
        matrix = scipy.sparse.csr_matrix(shape, dtype=self.dtype)
        for rank in self.ranks(spin):
            links = links_within(strings, self.size, rank)
            entries = (self.elements(spin, links), (links.target, links.source))
            matrix += scipy.sparse.csr_matrix(entries, shape=shape)
        return matrix

    def _stored(self, alpha: StringLinks, beta: StringLinks, shape: tuple[int, int]) -> TableAction:
        """The αβ part as one sparse matrix."""
        values = self.mixed[np.ix_(self.pairs(alpha), self.pairs(beta))]
        i, j = values.nonzero()
        rows = alpha.target[i] * shape[1] + beta.target[j]
        columns = alpha.source[i] * shape[1] + beta.source[j]
        matrix = scipy.sparse.csr_matrix(
            (values[i, j] * alpha.sign[i] * beta.sign[j], (rows, columns)),
            shape=(math.prod(shape),) * 2,
        )
        return lambda tables: (matrix @ tables.reshape(math.prod(shape), -1)).reshape(tables.shape)

    def _by_pairs(
        self, alpha: StringLinks, beta: StringLinks, shape: tuple[int, int]
    ) -> TableAction:
        """The αβ part as a sum over the alpha moves q → p, each with an operator on beta."""
        alpha_pairs = self.pairs(alpha)
        groups = {pair: alpha.only(alpha_pairs == pair) for pair in np.unique(alpha_pairs)}
        beta = beta.only(np.lexsort((beta.source, beta.target)))
        beta_pairs = self.pairs(beta)
        row_starts = np.searchsorted(beta.target, np.arange(shape[1] + 1))

        def beta_matrix(pair: int) -> scipy.sparse.csr_matrix:
            values = self.mixed[pair, beta_pairs] * beta.sign
            entries = (values, beta.source, row_starts)
            return scipy.sparse.csr_matrix(entries, shape=(shape[1],) * 2)

        @cache
        def kept_matrix(pair: int) -> scipy.sparse.csr_matrix:
            matrix = beta_matrix(pair).copy()
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
            return matrix

        fits = len(groups) * len(beta.sign) <= _CACHED_ENTRIES
        matrix_of = kept_matrix if fits else beta_matrix

        def apply(tables: Array) -> Array:
            result = np.zeros(tables.shape, np.result_type(self.dtype, tables))
            for pair, moves in groups.items():
                moved = tables[moves.source] * moves.sign[:, None, None]
                # One pair of orbitals reaches no string twice, so += loses nothing.
                result[moves.target] += _on_beta(matrix_of(pair), moved)
            return result

        return apply

    def by_score(self, strings: Pair, scores: Pair) -> Pair:
        """Distinct strings by falling total score. Spins that are alike pool theirs."""
        if self.is_symmetric:
            pooled = _by_score(np.concatenate(strings), np.concatenate(scores))
            return pooled, pooled
        return _by_score(strings[0], scores[0]), _by_score(strings[1], scores[1])


def _on_alpha(matrix: scipy.sparse.csr_matrix, tables: Array) -> Array:
    return (matrix @ tables.reshape(len(tables), -1)).reshape(tables.shape)


def _on_beta(matrix: scipy.sparse.csr_matrix, tables: Array) -> Array:
    return _on_alpha(matrix, tables.transpose(1, 0, 2)).transpose(1, 0, 2)


def _by_score(strings: Array, scores: Array) -> Array:
    distinct, place = np.unique(strings, return_inverse=True)
    totals = np.bincount(place, scores, len(distinct))
    # Single precision keeps rounding from ordering strings that symmetry makes equal.
    return distinct[np.argsort(-totals.astype(np.float32), kind="stable")]
