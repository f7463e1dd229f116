"""Exact controls on the list of all determinants with the conserved particle numbers."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import expm_multiply

from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.algebra.hermitian import Term, flipped_modes
from qiskit_tt_mappers.algebra.weighted import amplitudes_of, by_flip
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_workflows.quenches.controls.series import (
    ControlTask,
    Generator,
    rotate_by,
    series_values,
)
from transpiler_passes.steps.rotations import mapped_generators

MAX_MODES = 64
"""A determinant is one machine word."""
MAX_ENTRIES = 30_000_000
"""The most determinants × kinds of move. That admits 12 Hubbard sites at half filling, in about
1.5 GB and a minute."""
_MAX_WORK = 3e10
"""The most entries of the Hamiltonian × radians that it turns. More takes over five minutes."""
_MAX_DENSE = 400
"""Up to this many determinants the Hamiltonian is diagonalised, which serves any time at once."""


class _LeavesSector(Exception):
    """A term does not conserve the particle numbers that were tried."""


class _Moves(NamedTuple):
    """Terms with one flip: ⟨targets[k]| terms |sources[k]⟩ = amplitudes[k], and 0 elsewhere."""

    sources: Array
    targets: Array
    amplitudes: Array


class SectorSolver:
    """State vectors on a sorted list of determinants, in which bit j is mode j.

    Raises:
        _LeavesSector: The Hamiltonian or a generator leads out of the list.
    """

    def __init__(self, task: ControlTask, determinants: Array) -> None:
        self._task = task
        self.determinants = determinants
        self.name = f"evolving all {len(determinants):,} states with these particle numbers"
        self._encoding = TernaryTree.jordan_wigner(task.initial.num_modes).encoding()
        self._hamiltonian = self._matrix(task.terms)
        self.moves = {generator: self._moves(generator) for generator in task.generators}

    @classmethod
    def of(cls, task: ControlTask) -> "SectorSolver | None":
        """The solver in the smallest sector that holds the evolution, if that is small enough."""
        if task.initial.num_modes > MAX_MODES:
            return None
        kinds = max(1, len({flipped_modes(term.mask) for term in task.terms}))
        radians = sum(abs(w) for mask, w in task.terms if mask) * abs(task.interval)
        radians *= len(task.formulas)
        for counts in _sectors(task):
            size = _size(counts)
            is_slow = size > _MAX_DENSE and size * kinds * radians > _MAX_WORK
            if size * kinds > MAX_ENTRIES or is_slow:
                return None
            try:
                return cls(task, _determinants(counts))
            except _LeavesSector:
                continue
        return None

    def exact(self, subdivisions: int) -> Iterator[Array]:
        """The values at time 0, and then ``subdivisions`` times in each interval."""
        task = self._task
        state = _SectorState(self, task.initial.occupied)
        rotate_by(state, task.initial)
        yield state.values(task.products)
        exponent = self._hamiltonian * (task.interval / subdivisions)
        propagator = None
        if len(self.determinants) <= _MAX_DENSE:
            phases, vectors = np.linalg.eigh(exponent.toarray())
            propagator = (vectors * np.exp(-1j * phases)) @ vectors.conj().T
        else:
            exponent.data *= -1j
        for _ in range(subdivisions * len(task.formulas)):
            if propagator is None:
                state.vector = expm_multiply(exponent, state.vector)
            else:
                state.vector = propagator @ state.vector
            yield state.values(task.products)

    def noiseless(self) -> Iterator[Array]:
        """The values after each circuit."""
        formulas = self._task.formulas
        reference = _SectorState(self, formulas[0].occupied)
        return series_values(reference, formulas, self._task.products)

    def _matrix(self, terms: Sequence[Term]) -> scipy.sparse.csr_array:
        shape = (len(self.determinants),) * 2
        matrix = scipy.sparse.csr_array(shape, dtype=complex)
        for sources, targets, amplitudes in self._moves(terms):
            matrix += scipy.sparse.csr_array((amplitudes, (targets, sources)), shape=shape)
        return matrix

    def _moves(self, terms: Sequence[Term]) -> list[_Moves]:
        [strings] = mapped_generators([[term for term in terms if term.mask]], self._encoding)
        found = []
        for flip, group in by_flip(strings).items():
            amplitudes = amplitudes_of(group, self.determinants)
            sources = np.flatnonzero(amplitudes).astype(np.int32)
            reached = self.determinants[sources] ^ np.uint64(flip)
            targets = np.searchsorted(self.determinants, reached) % len(self.determinants)
            if not np.array_equal(self.determinants[targets], reached):
                raise _LeavesSector
            amplitudes = amplitudes[sources]
            if not amplitudes.imag.any():
                amplitudes = amplitudes.real.copy()  # Half the memory.
            found.append(_Moves(sources, targets.astype(np.int32) if flip else sources, amplitudes))
        return found


class _SectorState:
    """A vector with an amplitude for each of the solver's determinants."""

    def __init__(self, solver: SectorSolver, occupied: Sequence[int]) -> None:
        self._solver = solver
        self.vector = (solver.determinants == np.uint64(mask_of(occupied))).astype(complex)

    def copy(self) -> "_SectorState":
        other = _SectorState(self._solver, occupied=())
        other.vector = self.vector.copy()
        return other

    def rotate(self, generator: Generator, angle: float) -> None:
        # The terms of one flip square to a diagonal, so their exponential is a cosine and a sine.
        for sources, targets, amplitudes in self._solver.moves[generator]:
            sizes = np.abs(amplitudes)
            moved = (-1j * np.sin(angle * sizes) / sizes) * amplitudes * self.vector[sources]
            self.vector[targets] = np.cos(angle * sizes) * self.vector[targets] + moved

    def values(self, products: Sequence[tuple[int, ...]]) -> Array:
        probabilities = np.abs(self.vector) ** 2
        masks = [np.uint64(mask_of(modes)) for modes in products]
        return np.array([probabilities @ (self._solver.determinants & m == m) for m in masks])


Counts = list[tuple[list[int], list[int]]]
"""A sector: sets of modes, each with the numbers of particles that it may hold."""


def _sectors(task: ControlTask) -> list[Counts]:
    """The sectors of the first state for the usual symmetries, the smallest first."""
    num_modes = task.initial.num_modes
    modes = list(range(num_modes))
    filled = set(task.initial.occupied)
    splits = [
        [modes[::2], modes[1::2]],
        [modes[: num_modes // 2], modes[num_modes // 2 :]],
        [modes],
    ]
    sectors = [[(part, [len(filled.intersection(part))]) for part in split] for split in splits]
    sectors.append([(modes, list(range(len(filled) % 2, num_modes + 1, 2)))])
    sectors.append([(modes, list(range(num_modes + 1)))])
    return sorted(sectors, key=_size)


def _size(counts: Counts) -> int:
    return math.prod(sum(math.comb(len(modes), n) for n in numbers) for modes, numbers in counts)


def _determinants(counts: Counts) -> Array:
    """Every determinant of a sector, in rising order."""
    determinants = np.zeros(1, np.uint64)
    for modes, numbers in counts:
        own = np.concatenate([_subsets(modes, number) for number in numbers])
        determinants = (determinants[:, None] | own).ravel()
    return np.sort(determinants)


def _subsets(modes: Sequence[int], number: int) -> Array:
    """The masks of all ways to fill this many of the modes."""
    masks = np.zeros(1, np.uint64)
    for done, mode in enumerate(modes, start=1):
        masks = np.concatenate([masks, masks | np.uint64(1 << mode)])
        filled = np.bitwise_count(masks).astype(int)
        masks = masks[(filled <= number) & (filled + len(modes) - done >= number)]
    return masks
