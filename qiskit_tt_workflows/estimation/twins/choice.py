"""Choosing the twins of an ansatz: their angles, and the solver that knows their values."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import flipped_modes
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_workflows.estimation.twins.determinants import MAX_FLIPS, few_angle_values
from qiskit_tt_workflows.estimation.twins.free_fermions import free_fermion_values, is_quadratic

REAL, ANCHOR, FIRST_PROBE = 0, 1, 2
"""The states that run: the real one, the twin nearest to it, and the twins that probe the noise."""

_PROBES = 4
"""More show the misfit better, and cost more circuits."""
_PROBE_TURNS = (0.45, 0.65, 0.35, 0.55)
"""√Σ angle² that each probe turns. More needs fewer shots, and resembles the real state less."""
_LEFT_OUT = 0.01
"""The least share of Σ angle² that the anchor leaves out, so that it is no copy of the answer."""
_FAR = 0.25
"""Beyond this Σ angle², noise acts on the state unlike on the reference."""
_ADDED_FLIPS = 3
"""How many of a far anchor's flips a probe gives up for others."""
_TIME_STEP = 0.2
"""How far apart the durations of free-fermion twins are, as a share of the real one."""
_FREE_STEPS = (-1.5, -0.75, 0.75, 1.5)
"""The free probes' durations, in such steps from the real one. Wider ones resemble it less."""
_SHORT_TURN = 0.25
"""Below this turn for each mode, the steps grow in proportion, so that the probes still differ."""
_NEAR_COPY, _COPY_FACTOR = 0.2, 0.6
"""A probe whose angles would be within the first share of the real ones takes the second."""


class Twins(NamedTuple):
    """The states of an estimate.

    Attributes:
        angles: A row for ``REAL``, one for ``ANCHOR``, and one for each probe.
        free: Whether the twins are free fermions. If not, each keeps only a few angles.
        far: Whether the twins are near the anchor, and not near the reference state.
    """

    angles: Array
    free: bool
    far: bool

    def values(self, ansatz: FermionicAnsatz, masks: Sequence[int]) -> Array:
        """Each twin's exact values. Those of the reference state stand in the row of ``REAL``."""
        solver = free_fermion_values if self.free else few_angle_values
        rows = (0 * self.angles[REAL], *self.angles[ANCHOR:])
        return np.array([solver(ansatz, row, masks) for row in rows])


def choose_twins(ansatz: FermionicAnsatz) -> Twins:
    """Free fermions if they keep more of the ansatz than a few of its angles do."""
    real = np.array(ansatz.angles, float)
    flips = np.array([len({flipped_modes(t.mask) for t in row} - {0}) for row in ansatz.terms], int)
    norms = [sum(abs(t.weight) for t in row if flipped_modes(t.mask)) for row in ansatz.terms]
    turns = np.abs(real) * np.array(norms) / np.maximum(1, flips)
    weights = turns**2 * flips
    ranked = np.argsort(-turns.round(12), kind="stable").tolist()
    order = [k for k in ranked if weights[k] > 0 and flips[k] <= MAX_FLIPS]
    quadratic = np.array([is_quadratic(row) for row in ansatz.terms], bool)
    largest = _first(order, flips, MAX_FLIPS)
    if weights.any() and weights[quadratic].sum() >= (1 - 1e-9) * weights[largest].sum():
        return _free_twins(real, quadratic, turns, ansatz.num_modes)
    while largest and weights[largest].sum() > (1 - _LEFT_OUT) * weights.sum():
        largest.pop()
    phases = np.where(flips == 0, real, 0)  # These flip nothing, so a twin keeps them for free.
    far = bool(weights[largest].sum() > _FAR) and len(largest) < len(order)
    others, probes = order[len(largest) :] if far else order, []
    for k, turn in enumerate(_PROBE_TURNS if others else ()):
        dealt = others[k % len(others) :: _PROBES]
        own = _first(dealt, flips, max(_ADDED_FLIPS, flips[dealt[0]]) if far else MAX_FLIPS)
        factor = turn / np.sqrt(weights[own].sum())
        base = _first(largest, flips, MAX_FLIPS - flips[own].sum()) if far else []
        # A probe that holds nearly everything must not come near the real angles by chance.
        is_copy = abs(factor - 1) < _NEAR_COPY and weights[base + own].sum() > weights.sum() / 2
        probes.append(
            phases + _only(real, base) + _only(real, own) * (_COPY_FACTOR if is_copy else factor)
        )
    anchor = _only(real, largest) + (phases if largest else 0)
    return Twins(np.array([real, anchor, *probes]), False, far)


def _first(order: Sequence[int], flips: Array, limit: int) -> list[int]:
    """The first generators that make at most so many flips between them."""
    return list(order[: int(np.sum(np.cumsum(flips[list(order)]) <= limit))])


def _only(angles: Array, kept: list[int]) -> Array:
    return np.where(np.isin(np.arange(len(angles)), kept), angles, 0)


def _free_twins(real: Array, quadratic: Array, turns: Array, num_modes: int) -> Twins:
    """The circuit without its interaction, and the same for shorter and longer times.

    If there is no interaction, the anchor too runs for a shorter time.
    """
    free = np.where(quadratic, real, 0)
    turn_per_mode = turns[quadratic].sum() / num_modes
    step = _TIME_STEP / min(1.0, max(turn_per_mode / _SHORT_TURN, 1e-6))
    anchor = 1 - _TIME_STEP / 2 * np.array_equal(free, real)
    scales = [anchor, *(1 + step * np.array(_FREE_STEPS))]
    # Phases stay as they are, since some only serve to make a hopping complex.
    return Twins(np.array([real, *np.where(turns > 0, np.outer(scales, free), free)]), True, True)
