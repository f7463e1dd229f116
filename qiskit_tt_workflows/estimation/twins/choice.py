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
"""The states that run: the real one, the twin that it is compared with, and the other twins."""

_PROBES = 4
"""Twins that measure the damping. More show the misfit better, and cost more circuits."""
_PROBE_TURNS = (0.45, 0.65)
"""√Σ angle² of alternate probes. Larger ones need fewer shots, and resemble the real state less."""
_LEFT_OUT = 0.01
"""The least share of Σ angle² that the classical control leaves out, so that it is no copy."""
_TIME_STEP = 0.2
"""How far apart the durations of free-fermion twins are, as a share of the real one."""


class Twins(NamedTuple):
    """The states of an estimate.

    Attributes:
        angles: A row for ``REAL``, one for ``ANCHOR``, and one for each probe.
        control: The angles of the nearest twin, whose value is the classical control.
        free: Whether the twins are free fermions. If not, the anchor is the reference state.
    """

    angles: Array
    control: Array
    free: bool

    def values(self, ansatz: FermionicAnsatz, masks: Sequence[int]) -> Array:
        """Each state's exact values. The control stands in the row of ``REAL``."""
        solver = free_fermion_values if self.free else few_angle_values
        return np.array([solver(ansatz, row, masks) for row in (self.control, *self.angles[1:])])


def choose_twins(ansatz: FermionicAnsatz) -> Twins:
    """Free fermions if they keep more of the ansatz than a few of its angles do."""
    real = np.array(ansatz.angles, float)
    flips = [{flipped_modes(term.mask) for term in row} - {0} for row in ansatz.terms]
    norms = [sum(abs(t.weight) for t in row if flipped_modes(t.mask)) for row in ansatz.terms]
    turns = np.abs(real) * np.array(norms) / [max(1, len(own)) for own in flips]
    weights = turns**2 * [len(own) for own in flips]
    order = [k for k in np.argsort(-turns.round(12), kind="stable") if turns[k] > 0]
    order = [k for k in order if len(flips[k]) <= MAX_FLIPS]
    quadratic = np.array([is_quadratic(row) for row in ansatz.terms], bool)
    largest = _within_limit(order, flips)
    if weights.any() and weights[quadratic].sum() >= (1 - 1e-9) * weights[largest].sum():
        return _free_twins(real, quadratic, float(np.sum(turns[quadratic])) / ansatz.num_modes)
    while largest and weights[largest].sum() > (1 - _LEFT_OUT) * weights.sum():
        largest.pop()
    phases = np.where(np.array(norms) == 0, real, 0)  # These flip nothing, so they come free.
    probes = []
    for k in range(_PROBES if len(order) > 1 else 2 * len(order)):
        kept = _within_limit(order[k % len(order) :: _PROBES], flips)
        factor = _PROBE_TURNS[k % 2] * (1 - 0.3 * (k >= len(order))) / np.sqrt(weights[kept].sum())
        # A probe that holds nearly everything must not come near the real angles by chance.
        is_copy = abs(factor - 1) < 0.2 and weights[kept].sum() > weights.sum() / 2
        probes.append(phases + _only(real, kept) * (0.6 if is_copy else factor))
    control = _only(real, largest) + (phases if largest else 0)
    return Twins(np.array([real, 0 * real, *probes]), control, False)


def _within_limit(order: Sequence[int], flips: list[set[int]]) -> list[int]:
    """The first generators that make at most ``MAX_FLIPS`` flips between them."""
    totals = np.cumsum([len(flips[k]) for k in order])
    return [k for k, total in zip(order, totals, strict=True) if total <= MAX_FLIPS]


def _only(angles: Array, kept: list[int]) -> Array:
    return np.where(np.isin(np.arange(len(angles)), kept), angles, 0)


def _free_twins(real: Array, quadratic: Array, turn_per_mode: float) -> Twins:
    """The circuit without its interaction, and the same for shorter and longer times."""
    free = np.where(quadratic, real, 0)
    step = _TIME_STEP / min(1.0, max(4 * turn_per_mode, 1e-6))
    if np.array_equal(free, real):
        free = free * (1 - _TIME_STEP / 2)
    scales = 1 + step * np.array([-1.5, -0.75, 0.75, 1.5])
    if np.array_equal(real, np.where(quadratic, real, 0)):
        scales[np.abs(scales * (1 - _TIME_STEP / 2) - 1) < _TIME_STEP / 2] += _TIME_STEP
    return Twins(np.array([real, free, *np.outer(scales, free)]), free, True)
