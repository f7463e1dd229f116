"""Choosing the twins of an ansatz: the angles at which they run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.algebra.hermitian import Term, flipped_modes, hermitian_images
from qiskit_tt_mappers.algebra.paulis import POWERS_OF_I
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.chemistry.sparse_states import SparseState
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_workflows.estimation.twins import free_fermions

REAL = 0
"""The row of the real state, among the states that run."""
ANCHOR = 1
"""The row of the twin that is nearest to it."""
FIRST_PROBE = 2
"""The first row of the *probes*: twins that are far from the anchor, and so show the damping."""

MAX_FLIPS = 10
"""A twin has at most 2^10 amplitudes. More would bring it nearer to the answer itself."""
_PROBE_TURNS = (0.45, 0.65, 0.35, 0.55)
"""√Σ angle² that each probe turns. More needs fewer shots, and resembles the real state less.
More probes would show the misfit better, and cost more circuits."""
_LEFT_OUT = 0.01
"""The least share of Σ angle² that the anchor leaves out, so that it is no copy of the answer."""
_FAR = 0.25
"""Beyond this Σ angle², noise acts on the state unlike on the reference."""
_ADDED_FLIPS = 3
"""How many of a far anchor's flips a probe gives up for others."""
_NEAR_COPY = 0.2
"""A probe whose angles would be within this share of the real ones is too like the answer."""
_COPY_FACTOR = 0.6
"""Such a probe takes this share of the real angles instead."""
_TIME_STEP = 0.2
"""How far apart the durations of free-fermion twins are, as a share of the real one."""
_FREE_STEPS = (-1.5, -0.75, 0.75, 1.5)
"""The free probes' durations, in such steps from the real one. Wider ones resemble it less."""
_SHORT_TURN = 0.25
"""Below this turn for each mode, the steps grow in proportion, so that the probes still differ."""


class Twins(NamedTuple):
    """The states of an estimate.

    Attributes:
        angles: Of shape (states, generators): ``REAL``, ``ANCHOR``, and then each probe.
        free: Whether the twins are free fermions. If not, each keeps only a few angles.
        far: Whether the twins are near the anchor, and not near the reference state.
    """

    angles: Array
    free: bool
    far: bool

    def values(self, ansatz: FermionicAnsatz, masks: Sequence[int]) -> Array:
        """Of shape (states, masks). The reference state's values stand in the row of ``REAL``."""
        rows = [np.zeros_like(self.angles[REAL]), *self.angles[ANCHOR:]]
        if self.free:
            return np.array([free_fermions.free_values(ansatz, row, masks) for row in rows])
        states = (SparseState(ansatz, row, max_determinants=1 << MAX_FLIPS) for row in rows)
        return np.array([state.values(masks) for state in states])


class _Turns(NamedTuple):
    """What each generator does at its real angle. None of these has units.

    Attributes:
        flips: How many different sets of modes it flips.
        turns: The angle by which each such flip turns the state.
        quadratic: Whether free fermions solve it.
    """

    flips: Array
    turns: Array
    quadratic: Array

    @classmethod
    def of(cls, ansatz: FermionicAnsatz) -> "_Turns":
        flips = np.array([len(_flip_sets(row)) for row in ansatz.terms], int)
        norms = [sum(abs(t.weight) for t in row if flipped_modes(t.mask)) for row in ansatz.terms]
        turns = np.abs(np.array(ansatz.angles, float)) * np.array(norms) / np.maximum(1, flips)
        quadratic = np.array([free_fermions.is_quadratic(row) for row in ansatz.terms], bool)
        return cls(flips=flips, turns=turns, quadratic=quadratic)

    @property
    def weights(self) -> Array:
        """Σ angle² of each generator."""
        return self.turns**2 * self.flips

    def largest_first(self) -> list[int]:
        """The generators that turn the state, and that a twin of few angles could hold."""
        ranked = np.argsort(-self.turns.round(12), kind="stable").tolist()
        return [k for k in ranked if self.turns[k] > 0 and self.flips[k] <= MAX_FLIPS]

    def first(self, order: Sequence[int], limit: int) -> list[int]:
        """The first of some generators that make at most so many flips between them."""
        count = int(np.sum(np.cumsum(self.flips[list(order)]) <= limit))
        return list(order[:count])


def suits_free_fermions(ansatz: FermionicAnsatz) -> bool:
    """Whether free fermions keep more of the ansatz than a few of its angles do."""
    turns = _effective_turns(ansatz)
    weights = turns.weights
    few = weights[turns.first(turns.largest_first(), MAX_FLIPS)].sum()
    return bool(weights.any() and weights[turns.quadratic].sum() >= (1 - 1e-9) * few)


def few_angle_twins(ansatz: FermionicAnsatz) -> Twins:
    """The anchor keeps the largest angles, and each probe enlarges some of the angles."""
    real = np.array(ansatz.angles, float)
    turns = _effective_turns(ansatz)
    weights = turns.weights
    order = turns.largest_first()
    largest = turns.first(order, MAX_FLIPS)
    while largest and weights[largest].sum() > (1 - _LEFT_OUT) * weights.sum():
        largest.pop()
    far = bool(weights[largest].sum() > _FAR) and len(largest) < len(order)
    phases = np.where(turns.flips == 0, real, 0)  # These flip nothing, so they cost no amplitude.
    anchor = phases + _only(real, largest) if largest else np.zeros_like(real)

    probes = []
    others = order[len(largest) :] if far else order
    for k, turn in enumerate(_PROBE_TURNS if others else ()):
        dealt = others[k % len(others) :: len(_PROBE_TURNS)]
        if far:  # Stay near the anchor, and turn on a few more.
            enlarged = turns.first(dealt, max(_ADDED_FLIPS, turns.flips[dealt[0]]))
            kept = turns.first(largest, MAX_FLIPS - turns.flips[enlarged].sum())
        else:
            enlarged = turns.first(dealt, MAX_FLIPS)
            kept = []
        factor = turn / np.sqrt(weights[enlarged].sum())
        if abs(factor - 1) < _NEAR_COPY and weights[kept + enlarged].sum() > weights.sum() / 2:
            factor = _COPY_FACTOR
        probes.append(phases + _only(real, kept) + factor * _only(real, enlarged))
    return Twins(angles=np.array([real, anchor, *probes]), free=False, far=far)


def free_twins(ansatz: FermionicAnsatz, *, probes: bool) -> Twins:
    """The anchor is the circuit without its interaction, or for a shorter time if it has none.

    Args:
        ansatz: The real state.
        probes: Whether to add the same for shorter and longer times. Probes need every value
            exactly, so they keep only the part of the first state that free fermions solve.
    """
    real = np.array(ansatz.angles, float)
    turns = _Turns.of(ansatz)
    prepares = np.arange(len(real)) < ansatz.num_preparation
    kept = turns.quadratic
    if not probes and free_fermions.solves_first_state(ansatz):
        kept = kept | prepares
    free = np.where(kept, real, 0)
    # Phases keep their angles, since some only serve to make a hopping complex.
    hops = (turns.turns > 0) & turns.quadratic & ~prepares
    durations = [1 - _TIME_STEP / 2 if np.array_equal(free, real) else 1.0]
    if probes:
        turn_a_mode = turns.turns[hops].sum() / ansatz.num_modes
        step = _TIME_STEP / np.clip(turn_a_mode / _SHORT_TURN, 1e-6, 1)
        durations += [1 + step * count for count in _FREE_STEPS]
    twins = np.where(hops, np.outer(durations, free), free)
    return Twins(angles=np.array([real, *twins]), free=True, far=True)


def _effective_turns(ansatz: FermionicAnsatz) -> _Turns:
    """The turns, reduced for generators that leave the reference state alone.

    Those act only on what the others have excited, so even a large angle moves the state little.
    """
    turns = _Turns.of(ansatz)
    encoding = TernaryTree.jordan_wigner(ansatz.num_modes).encoding()
    filled = mask_of(ansatz.occupied)
    masks = list({term.mask for row in ansatz.terms for term in row})
    images = dict(zip(masks, hermitian_images(encoding, masks), strict=True))
    moves_reference = []
    for row in ansatz.terms:
        amplitudes: dict[int, complex] = {}
        for mask, weight in row:
            image = images[mask]
            phase = POWERS_OF_I[(image.phase + 2 * (image.z & filled).bit_count()) % 4]
            amplitudes[image.x] = amplitudes.get(image.x, 0) + weight * phase
        rounding = 1e-9 * max((abs(weight) for _, weight in row), default=0)
        moves_reference.append(any(x and abs(a) > rounding for x, a in amplitudes.items()))
    is_direct = np.array(moves_reference, bool)
    excited = min(1.0, float(turns.weights[is_direct].max(initial=0)) ** 0.5)
    return turns._replace(turns=np.where(is_direct, turns.turns, excited * turns.turns))


def _flip_sets(generator: Sequence[Term]) -> set[int]:
    return {flipped_modes(term.mask) for term in generator} - {0}


def _only(angles: Array, kept: list[int]) -> Array:
    return np.where(np.isin(np.arange(len(angles)), kept), angles, 0)
