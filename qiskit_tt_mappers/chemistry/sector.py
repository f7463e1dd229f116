"""Exact simulation of Jordan-Wigner operators on a set of determinants."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.hermitian import Term, hermitian_images
from qiskit_tt_mappers.algebra.weighted import amplitudes_of, by_flip
from qiskit_tt_mappers.encodings.tree import TernaryTree


class Sector:
    """The determinants that some flips reach from a reference, for at most 64 modes.

    With ``particles``, only those that also have these numbers of alpha and beta electrons.
    """

    def __init__(
        self, num_modes: int, reference: int, flips: Span, particles: tuple[int, int] | None
    ) -> None:
        self._encoding = TernaryTree.jordan_wigner(num_modes).encoding()
        if particles is None:
            states = np.array([reference], np.uint64)
            for flip in flips.basis:
                states = np.concatenate([states, states ^ np.uint64(flip)])
        else:
            half = num_modes // 2
            alpha, beta = ([mask_of(c) for c in combinations(range(half), k)] for k in particles)
            whole = (a | b << half for a in alpha for b in beta)
            states = np.array([s for s in whole if s ^ reference in flips], np.uint64)
        self.states = np.sort(states)
        self.reference = (self.states == reference).astype(float)

    def matrix(self, terms: Sequence[Term]) -> scipy.sparse.csr_matrix:
        """A Hermitian operator, projected on the sector."""
        images = hermitian_images(self._encoding, [term.mask for term in terms])
        size = len(self.states)
        rows, columns, values = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)], [np.zeros(0)]
        for flip, group in by_flip(
            [(s, t.weight) for s, t in zip(images, terms, strict=True)]
        ).items():
            wanted = self.states ^ np.uint64(flip)
            found = np.minimum(np.searchsorted(self.states, wanted), size - 1)
            inside = np.flatnonzero(self.states[found] == wanted)
            entries = amplitudes_of(group, self.states[inside])
            rows.append(found[inside[entries != 0]].astype(np.int32))
            columns.append(inside[entries != 0].astype(np.int32))
            values.append(
                entries[entries != 0] if entries.imag.any() else entries.real[entries != 0]
            )
        places = (np.concatenate(rows), np.concatenate(columns))
        return scipy.sparse.csr_matrix((np.concatenate(values), places), (size, size))
