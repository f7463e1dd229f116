"""The lowest states of a subspace, of any total spin or of one.

Energies here are in the problem's ``energy_unit``, and leave out the constant.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.sampling.davidson import Action, lowest_eigenpairs
from qiskit_tt_workflows.sampling.strings import Pair
from qiskit_tt_workflows.sampling.subspace import StringHamiltonian
from qiskit_tt_workflows.sampling.total_spin import TotalSpin

GUARDS = 3
"""Vectors that watch for a lower state of another symmetry. Each costs as much as a root."""
_DENSE_DETERMINANTS = 300
"""Up to here a dense solver is quicker than Davidson's."""
_RESIDUAL = 1e-6
"""Where Davidson stops. The error of an energy is its square over the gap to the next state."""
_ROUGH_RESIDUAL = 2e-4
"""The same for states that only rank strings. Less costs iterations, and seldom changes a rank."""
_NOISE = 0.1
"""The share of noise in a start, which gives it a part of every symmetry. More costs iterations."""
_NOISE_WIDTH = 0.1
"""That noise favours alike the determinants within this energy of the lowest."""
_PENALTIES = (0.5, 2.0, 8.0, 32.0)
"""The energies added to other spins, tried in turn until the roots have the wanted one. A higher
one purifies more, but raises the energy where the subspace lacks some of a state's determinants."""
_MOST_IMPURITY = 0.05
"""A state has the wanted spin if other spins make up less than this share of it."""
_TINY = 1e-10
"""Keeps the loss of a determinant that is the whole state finite, and above all others."""


class Solution(NamedTuple):
    """The lowest states on some strings. There are fewer than wanted if determinants are few.

    Attributes:
        strings: The alpha and the beta strings, ascending.
        energies: ⟨H⟩ of each state.
        amplitudes: Of shape (states, alpha strings, beta strings).
        impurities: For each state, a bound on the weight of spins that are not wanted.
    """

    strings: Pair
    energies: Array
    amplitudes: Array
    impurities: Array

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of alpha and beta strings."""
        return len(self.strings[0]), len(self.strings[1])

    @property
    def is_pure(self) -> Array:
        """For each state, whether it has the wanted spin."""
        return self.impurities <= _MOST_IMPURITY

    @property
    def cost(self) -> tuple[int, int, float]:
        """Lower is better: first more states, then more of the wanted spin, then less energy."""
        total = (self.energies + _PENALTIES[0] * self.impurities).sum()
        return -len(self.energies), -int(self.is_pure.sum()), float(total)


class Solver:
    """Finds the same roots in any subspace, so that the result and its controls are alike.

    Args:
        hamiltonian: The problem.
        roots: How many states are wanted.
        total_spin: S² in the problem's orbitals, which ``spin`` needs.
        spin: The total spin of the states, or None for any.
    """

    def __init__(
        self,
        hamiltonian: StringHamiltonian,
        *,
        roots: int = 1,
        total_spin: TotalSpin | None = None,
        spin: float | None = None,
    ) -> None:
        self.hamiltonian = hamiltonian
        self.roots = roots
        self.total_spin = total_spin
        self.spin = spin
        self._dtype = np.result_type(hamiltonian.dtype, total_spin.dtype if total_spin else float)

    def lowest(
        self, strings: Pair, start: Solution | None = None, *, rough: bool = False
    ) -> Solution:
        """The lowest states on distinct strings.

        Args:
            strings: The subspace.
            start: States on similar strings, which save iterations.
            rough: Follow the ``start`` quickly, with no search for a lower state unlike it.
        """
        strings = (np.sort(strings[0]), np.sort(strings[1]))
        shape = (len(strings[0]), len(strings[1]))
        apply = self.hamiltonian.action(strings)
        diagonal = self.hamiltonian.diagonal(strings).ravel()
        guesses = None if start is None else _carried_over(start, strings)
        if self.spin is None:
            energies, vectors = self._eigenpairs(apply, diagonal, guesses, rough=rough)
            impurities = np.zeros(len(energies))
        else:
            energies, vectors, impurities = self._of_one_spin(
                strings, apply, diagonal, guesses, rough=rough
            )
        # Other programs pass the amplitudes to C, which reads a strided view wrongly.
        amplitudes = np.ascontiguousarray(vectors).reshape(-1, *shape)
        return Solution(strings, energies, amplitudes, impurities)

    def _of_one_spin(
        self, strings: Pair, apply: Action, diagonal: Array, guesses: Array | None, *, rough: bool
    ) -> tuple[Array, Array, Array]:
        """Energies, vectors and impurities, under the least penalty that gives the spin."""
        assert self.total_spin is not None and self.spin is not None
        penalty, penalty_diagonal = self.total_spin.penalty(strings, self.spin)
        for strength in _PENALTIES:
            values, guesses = self._eigenpairs(
                _weighted_sum(apply, penalty, strength),
                diagonal + strength * penalty_diagonal,
                guesses,
                rough=rough,
            )
            impurities = (guesses.conj() * penalty(guesses)).sum(axis=1).real
            if impurities.max() <= _MOST_IMPURITY:
                break
        assert guesses is not None
        energies = values - strength * impurities
        order = np.lexsort((energies, impurities > _MOST_IMPURITY))
        return energies[order], guesses[order], impurities[order]

    def _eigenpairs(
        self, apply: Action, diagonal: Array, guesses: Array | None, *, rough: bool
    ) -> tuple[Array, Array]:
        if len(diagonal) <= max(_DENSE_DETERMINANTS, self.roots + GUARDS):
            matrix = apply(np.eye(len(diagonal), dtype=self._dtype)).T
            values, vectors = np.linalg.eigh(matrix)
            return values[: self.roots], vectors[:, : self.roots].T
        if rough and guesses is not None and len(guesses) == self.roots:
            starts = guesses + _ROUGH_RESIDUAL * _noise(diagonal, self.roots)
        else:
            starts = _varied_starts(diagonal, guesses, self.roots + GUARDS)
        return lowest_eigenpairs(
            apply,
            diagonal,
            starts.astype(self._dtype),
            wanted=self.roots,
            residual=_ROUGH_RESIDUAL if rough else _RESIDUAL,
        )

    def ranked(self, solution: Solution) -> Pair:
        """A solution's strings, first those whose loss would raise its energies most."""
        diagonal = self.hamiltonian.diagonal(solution.strings)
        losses = np.zeros(solution.shape)
        for energy, amplitudes in zip(solution.energies, solution.amplitudes, strict=True):
            # Without a determinant of weight w, the energy rises by w · gap / (1 − w).
            gaps = abs(diagonal - energy) + _TINY
            if self.spin is not None:
                gaps += _PENALTIES[0]  # The rest is then no longer a pure spin.
            weights = abs(amplitudes) ** 2
            losses += weights * gaps / np.maximum(1 - weights, _TINY)
        return self.hamiltonian.by_score(solution.strings, (losses.sum(axis=1), losses.sum(axis=0)))


def _weighted_sum(first: Action, second: Action, weight: float) -> Action:
    return lambda vectors: first(vectors) + weight * second(vectors)


def _carried_over(start: Solution, strings: Pair) -> Array:
    """The states of ``start`` as rows on other strings, without the determinants that went."""
    _, new_alpha, old_alpha = np.intersect1d(strings[0], start.strings[0], return_indices=True)
    _, new_beta, old_beta = np.intersect1d(strings[1], start.strings[1], return_indices=True)
    count = len(start.energies)
    tables = np.zeros((count, len(strings[0]), len(strings[1])), start.amplitudes.dtype)
    tables[:, new_alpha[:, None], new_beta] = start.amplitudes[:, old_alpha[:, None], old_beta]
    return tables.reshape(count, -1)


def _noise(diagonal: Array, count: int) -> Array:
    """Random unit rows that favour the determinants of low energy. They are always the same."""
    noise = np.random.default_rng(0).normal(size=(count, len(diagonal)))
    noise /= (diagonal - diagonal.min() + _NOISE_WIDTH) ** 2
    return noise / np.linalg.norm(noise, axis=1, keepdims=True)


def _varied_starts(diagonal: Array, guesses: Array | None, count: int) -> Array:
    """The guesses with a little noise, and then noise alone."""
    starts = _noise(diagonal, count)
    if guesses is None:
        return starts
    return np.concatenate([guesses + _NOISE * starts[: len(guesses)], starts[len(guesses) :]])
