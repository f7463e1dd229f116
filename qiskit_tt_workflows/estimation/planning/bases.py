"""Measurement bases: which to use, and how terms that several of them measure are shared.

Terms that change no occupation get bases of their own, since they cancel each other only when
they are read from the same shots.
"""

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import Z
from qiskit_tt_workflows.estimation.planning.terms import Terms

_RIDGE = 0.02
"""Variance that the model adds to each term. More trusts it less, and shares terms more evenly."""
_ROUNDS = 6


def choose_bases(terms: Terms) -> tuple[Array, Array]:
    """Bases that measure every term, qubit by qubit, and whether each is for class 0.

    Terms with the same X and Y letters can cancel each other, so they are placed in a row, the
    heaviest such family first. Each goes to the basis in which it fixes the fewest new letters.
    """
    sizes = (terms.coefficients**2).sum(axis=1)
    family = np.unique(terms.letters * (terms.letters != Z), axis=0, return_inverse=True)[1].ravel()
    order = np.lexsort((-sizes.round(14), family, -np.bincount(family, sizes).round(14)[family]))
    parts = []
    for diagonal in (True, False):
        bases, count = np.zeros_like(terms.letters), 0
        for letters in terms.letters[order[(terms.classes[order] == 0) == diagonal]]:
            support = np.flatnonzero(letters)
            held = bases[:count, support]
            fits = np.flatnonzero(((held == 0) | (held == letters[support])).all(axis=1))
            place = int(fits[np.argmin((held[fits] == 0).sum(axis=1))]) if len(fits) else count
            bases[place, support], count = letters[support], max(count, place + 1)
        parts.append(np.where(bases[:count], bases[:count], Z).astype(np.uint8))
    return np.vstack(parts), np.arange(sum(map(len, parts))) < len(parts[0])


class Sharing:
    """Generalised least squares over the bases, with the covariances of a noisy reference state.

    The model only steers the variance. Any sharing gives the same expectation value.

    Args:
        terms: What is measured.
        bases: From ``choose_bases``.
        diagonal: Likewise.
        coherence: The model's correlation of two terms whose product is one letter.
        overlap: If false, each term is read in one basis only.

    Attributes:
        members: For each basis, the terms that it measures.
    """

    def __init__(
        self, terms: Terms, bases: Array, diagonal: Array, coherence: float, *, overlap: bool = True
    ) -> None:
        self.members: list[Array] = []
        # For each class, each basis's share of it: (basis, places in the basis, covariance).
        self._blocks: dict[int, list[tuple[int, Array, Array]]] = {}
        idle, waiting = terms.letters == 0, np.ones(len(terms.letters), bool)
        for k, basis in enumerate(bases):
            fits = (idle | (terms.letters == basis)).all(axis=1) & waiting
            members = np.flatnonzero(fits & ((terms.classes == 0) == diagonal[k]))
            waiting[members] = overlap
            self.members.append(members)
            for kind in np.unique(terms.classes[members]).tolist():
                places = np.flatnonzero(terms.classes[members] == kind)
                block = (k, places, _covariance(terms, members[places], coherence))
                self._blocks.setdefault(kind, []).append(block)
        self._inverses = {
            kind: [np.linalg.inv(covariance) for _, _, covariance in blocks]
            for kind, blocks in self._blocks.items()
            if len(blocks) > 1
        }

    def weights(self, coefficients: Array, shots: Array) -> list[Array]:
        """For each basis, the part of its members' coefficients that it carries."""
        weights = [coefficients[members] for members in self.members]
        for kind, inverses in self._inverses.items():
            blocks = self._blocks[kind]
            own = [self.members[k][places] for k, places, _ in blocks]
            union = np.unique(np.concatenate(own))
            spots = [np.searchsorted(union, terms) for terms in own]
            precisions = [
                shots[k] * inverse for (k, _, _), inverse in zip(blocks, inverses, strict=True)
            ]
            total = np.zeros((len(union), len(union)))
            for spot, precision in zip(spots, precisions, strict=True):
                total[spot[:, None], spot] += precision
            solution = np.linalg.solve(total, coefficients[union])
            for (k, places, _), spot, precision in zip(blocks, spots, precisions, strict=True):
                weights[k][places] = precision @ solution[spot]
        return weights

    def spreads(self, weights: list[Array]) -> Array:
        """The model's standard deviation of one shot in each basis, over all operators."""
        variances = np.zeros(len(self.members))
        for blocks in self._blocks.values():
            for k, places, covariance in blocks:
                variances[k] += np.vdot(weights[k][places], covariance @ weights[k][places])
        return np.sqrt(variances)

    def best_shares(self, coefficients: Array) -> Array:
        """The shares of the shots for which the model's variance is least."""
        shares = np.ones(len(self.members))
        for _ in range(_ROUNDS):
            spreads = self.spreads(self.weights(coefficients, shares))
            shares = spreads / (spreads.sum() or 1) + 1e-6
        return shares / shares.sum()


def _covariance(terms: Terms, chosen: Array, coherence: float) -> Array:
    """Of terms in one class and one basis, in the reference state with independent bit flips."""
    support = (terms.letters[chosen] != 0).astype(np.float32)
    lengths = support.sum(axis=1)
    apart = lengths[:, None] + lengths - 2 * support @ support.T
    sizes = coherence ** apart.astype(float)
    if terms.classes[chosen[0]] == 0:
        sizes -= np.outer(*[coherence ** lengths.astype(float)] * 2)
    signs = np.array([1, 0, -1, 0])[(terms.phases[chosen][:, None] - terms.phases[chosen]) % 4]
    return signs * sizes + _RIDGE * np.eye(len(chosen))
