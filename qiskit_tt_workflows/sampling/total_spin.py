"""The total spin in a subspace of strings: ⟨S²⟩, and a penalty on every spin but one.

S² takes a subspace of strings out of itself. So the penalty is an operator on the whole space that
is positive on every other spin, and only then projected. A mixture of a higher and a lower spin
cannot pass for the one between them.
"""

from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.spin import spin_square_integrals
from qiskit_tt_workflows.sampling.davidson import Action
from qiskit_tt_workflows.sampling.strings import Pair, matches, sorting_signs, subsets
from qiskit_tt_workflows.sampling.subspace import StringHamiltonian


class TotalSpin:
    """S² for some orbitals and electrons.

    Args:
        overlap: ⟨alpha orbital p | beta orbital q⟩.
        particles: The numbers of alpha and beta electrons.
    """

    def __init__(self, overlap: Array, particles: tuple[int, int]) -> None:
        self._square = StringHamiltonian(spin_square_integrals(overlap, particles))
        self._shares_orbitals = np.allclose(overlap, np.eye(len(overlap)))
        self._projection = (particles[0] - particles[1]) / 2
        self.lowest = abs(self._projection)
        self.highest = min(sum(particles), 2 * len(overlap) - sum(particles)) / 2
        self.dtype = self._square.dtype

    def check(self, spin: Any) -> float:
        """The spin that a user asked for, if the electrons can have it."""
        if isinstance(spin, bool) or not isinstance(spin, Real):
            raise TypeError(f"spin must be a number such as 0, 0.5 or 1, not {spin!r}.")
        possible = np.arange(self.lowest, self.highest + 0.5)
        if spin not in possible:
            raise ValueError(
                f"spin is the total spin S, and {self._square.particles} electrons in "
                f"{self._square.size} orbitals can have {', '.join(f'{s:g}' for s in possible)}, "
                f"not {spin}."
            )
        if spin != self.lowest and not self._shares_orbitals:
            raise ValueError(
                f"in unrestricted orbitals only the lowest spin, {self.lowest:g}, can be aimed at. "
                "Use restricted orbitals, or more unpaired electrons."
            )
        return float(spin)

    def squares(self, strings: Pair, vectors: Array) -> Array:
        """⟨S²⟩ of each row."""
        images = self._square.action(strings)(vectors)
        values = (vectors.conj() * images).sum(axis=1).real + self._square.constant
        return np.maximum(values, 0)

    def penalty(self, strings: Pair, spin: float) -> tuple[Action, Array]:
        """An operator that is 0 on this spin and at least 1 on any other, and its diagonal."""
        exchange = self._square.action(strings)
        exchange_diagonal = self._square.diagonal(strings).ravel()
        target = spin * (spin + 1)
        if spin == self.lowest:
            # No spin is lower, so S² − S(S + 1) is positive, and 2S + 2 on the next spin.
            shift = self._square.constant - target
            gap = 2 * spin + 2
            return (
                lambda vectors: (exchange(vectors) + shift * vectors) / gap,
                (exchange_diagonal + shift) / gap,
            )
        # With K = S₋S₊ and the projection M, S² = K + M(M + 1) and K² = S₋²S₊² + 2(M + 1)K.
        # So (S² − S(S + 1))² = S₋²S₊² + 2(M + 1 − c)K + c², where c = S(S + 1) − M(M + 1).
        c = target - self._projection * (self._projection + 1)
        slope = 2 * (self._projection + 1 - c)
        shift = slope * self._square.particles[1] + c**2  # K is the exchange term plus Nβ.
        gap = (2 * spin) ** 2  # The penalty of the next lower spin.
        raising = _raising_twice(strings, self._square.size)

        def apply(vectors: Array) -> Array:
            there_and_back = (raising.T @ (raising @ vectors.T)).T
            return (there_and_back + slope * exchange(vectors) + shift * vectors) / gap

        raising_diagonal = np.ravel(raising.multiply(raising).sum(axis=0))
        return apply, (raising_diagonal + slope * exchange_diagonal + shift) / gap


def _raising_twice(strings: Pair, size: int) -> scipy.sparse.csr_matrix:
    """S₊² up to its sign, from the subspace to the determinants that it reaches."""
    alpha, beta = strings
    given = subsets(~alpha, size, 2)
    taken = subsets(beta, size, 2)
    beta_remainders = beta[taken.owner] ^ taken.mask
    alpha_signs = sorting_signs(alpha[given.owner], given.orbitals)
    beta_signs = sorting_signs(beta_remainders, taken.orbitals)
    _, alpha_images = np.unique(alpha[given.owner] | given.mask, return_inverse=True)
    _, beta_images = np.unique(beta_remainders, return_inverse=True)
    i, j = matches(given.mask, taken.mask)
    images = alpha_images[i] * len(beta_images) + beta_images[j]
    reached, rows = np.unique(images, return_inverse=True)
    columns = given.owner[i] * len(beta) + taken.owner[j]
    # The two electrons can be raised in either order.
    values = 2.0 * alpha_signs[i] * beta_signs[j]
    shape = (len(reached), len(alpha) * len(beta))
    return scipy.sparse.csr_matrix((values, (rows, columns)), shape=shape)
