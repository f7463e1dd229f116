"""From the readings of the real state and its twins to a value and its error.

Each term's distance from the anchor is divided by its fitted damping. A regression on what the
probes then still miss corrects that, and what it leaves uncertain is the misfit.
"""

import math
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.fit.damping import (
    Damping,
    difference,
    fit_damping,
    measure_signal,
)
from qiskit_tt_workflows.estimation.fit.readings import Cells, variance_of
from qiskit_tt_workflows.estimation.fit.regression import Probes, Regression
from qiskit_tt_workflows.estimation.planning.plan import Plan
from qiskit_tt_workflows.estimation.result import Estimate
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, FIRST_PROBE, REAL

_OWN_OFFSET = 0.5
"""Angles turn a state's faulty part too. This scales that offset, for a unit of turn and norm."""
_INTERACTION = 0.25
"""An interaction spreads terms further than any free twin shows. As a share of the signal lost."""
_FACTOR_RANGE = (0.3, 3)
"""The regression rescales a term within these. Wider follows the probes further, noise and all."""


class _Part(NamedTuple):
    change: float
    shot_variance: float
    misfit_variance: float


def correct(plan: Plan, cells: Cells, shots: int) -> list[Estimate]:
    """An estimate for each of the plan's operators."""
    signal, terms, given = measure_signal(plan, cells), plan.terms, plan.given
    real = [cells[REAL, basis] for basis in range(len(plan.bases))]
    sums, counts = np.zeros((2, len(terms.classes)))
    for own, members in zip(real, plan.sharing.members, strict=True):
        sums[members] += own.shots * own.raw
        counts[members] += own.shots
    raw = given.constants + (sums / counts) @ given.coefficients
    reference, classical = terms.constants + plan.values[:FIRST_PROBE] @ terms.coefficients
    values, errors = raw.copy(), np.abs(given.coefficients).sum(axis=0)
    misfits = errors.copy()
    if not signal.is_gone:
        damping = fit_damping(plan, cells, signal)
        taken = np.array([own.kept for own in real], float)
        weights = plan.sharing.weights(terms.coefficients / damping.factors[:, None], taken)
        starts = terms.constants + plan.baseline @ terms.coefficients
        for k in range(len(values)):
            own_weights = [table[:, k] for table in weights]
            parts = [_part(plan, cells, part, own_weights, damping) for part in (True, False)]
            change, shot_variance, misfit_variance = np.sum(parts, axis=0)
            values[k], misfits[k] = starts[k] + change, math.sqrt(misfit_variance)
            errors[k] = math.sqrt(shot_variance + misfit_variance)
    rows = np.array([values, errors, raw, classical, reference, misfits]).T.tolist()
    shared = [signal.share, not signal.is_gone, real[0].kept / real[0].shots, shots]
    return [Estimate(*(row + shared)) for row in rows]


def _part(plan: Plan, cells: Cells, diagonal: bool, weights: list[Array], fit: Damping) -> _Part:
    """The distance from the anchor of one operator's diagonal terms, or of its others."""
    bases = [b for b, own in enumerate(weights) if plan.diagonal[b] == diagonal and own.any()]
    if not bases:
        return _Part(0, 0, 0)
    members, classes = plan.sharing.members, plan.terms.classes
    # Diagonal terms are all of one class, so there each term counts as a class.
    kinds = np.where(classes == 0, classes.max() + 1 + np.arange(len(classes)), classes)

    def by_class(basis: int, values: Array) -> Array:
        return np.bincount(kinds[members[basis]], weights[basis] * values, kinds.max() + 1)

    measured = np.sum([by_class(b, difference(plan, cells, REAL, b)) for b in bases], axis=0)
    influences = {
        key: own.influence(weights[key[1]]) for key, own in cells.items() if key[1] in bases
    }
    probes = [key for key in influences if key[0] >= FIRST_PROBE]
    expected = np.zeros((len(probes), len(measured)))
    misses, noise = np.zeros(len(probes)), np.zeros(len(probes))
    for k, (state, basis) in enumerate(probes):
        exact = fit.factors * (plan.values[state] - plan.baseline)
        expected[k] = by_class(basis, exact[members[basis]])
        misses[k] = weights[basis] @ difference(plan, cells, state, basis) - expected[k].sum()
        own = [key for key in ((state, basis), (ANCHOR, basis)) if key in cells]
        noise[k] = sum(variance_of([(cells[key], influences[key])]) for key in own)
    states = np.array([state for state, _ in probes])

    def offset(state: int, basis: int) -> float:
        exposed = np.linalg.norm(weights[basis] * fit.factors[members[basis]])
        return _OWN_OFFSET * plan.distance(state, basis) * float(exposed)

    doubt = fit.doubts[members[bases[0]][0]]
    lost = -float(np.mean(np.log(fit.factors[(classes == 0) == diagonal])))
    unseen = _INTERACTION * max(fit.strength, lost) * plan.free
    offsets = np.array([offset(*key) for key in probes])
    regression = Regression(Probes(expected, misses, noise, offsets, states), fit.strength, doubt)
    factors = np.clip(1 + regression.relative_errors(), *_FACTOR_RANGE)
    corrected = measured / factors
    gains, misfit = regression.uncertainty(
        corrected,
        math.hypot(*(offset(REAL, b) for b in bases)),
        unseen,
    )
    uses = dict.fromkeys(influences, 0.0) | {(REAL, basis): 1.0 for basis in bases}
    uses |= dict(zip(probes, -gains, strict=True))
    for (state, basis), use in list(uses.items()):
        if state != ANCHOR and plan.anchored[basis]:
            uses[ANCHOR, basis] -= use
    variance = variance_of((cells[key], use * influences[key]) for key, use in uses.items())
    variance += _excess_scatter(plan, cells, bases, influences)
    scale = np.average(factors, weights=measured**2 + 1e-300)
    return _Part(float(corrected.sum()), variance / scale**2, misfit / scale**2)


def _excess_scatter(plan: Plan, cells: Cells, bases: list[int], influences: dict) -> float:
    """The variance by which blocks differ beyond their shot noise: drift, and what twirls leave."""
    seen = due = total = 0.0
    for basis in bases:
        keys = [(state, basis) for state in (REAL, ANCHOR) if (state, basis) in cells]
        shifts = [[influences[key][block].sum() for block in cells[key].blocks] for key in keys]
        moves = np.array(shifts[0]) - (np.array(shifts[1]) if len(keys) > 1 else 0)
        variance = sum(cells[key].variance(influences[key]) for key in keys)
        total += variance
        seen, due = seen + float(moves @ moves), due + variance * (1 - 1 / len(moves))
    return total * max(0.0, seen / due - 1) if due else 0.0
