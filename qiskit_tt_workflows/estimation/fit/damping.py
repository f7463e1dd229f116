"""How much the noise shrinks each term, fitted to the twins, and whether any signal is left."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.fit.readings import Cells
from qiskit_tt_workflows.estimation.planning.plan import Plan
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, FIRST_PROBE, REAL

_LEAST_SIGNAL = 0.02
_SIGNIFICANCE = 5
_TERM_MISFIT, _QUBIT_SPREAD = 0.2, 0.2
"""Priors, in units of −log(signal): how far a term is from the fit, and a qubit from the mean."""
_LEVEL_SPREAD = 2
"""Likewise, how far the mean damping is from the signal. It counts where no probe shows it."""
_MAX_DAMPING = 1.2
"""Noise amplifies nothing, but a cap at 1 would bias a fit that scatters about 1."""
_STRENGTH_ERRORS, _LEAST_STRENGTH = 3, 1e-4
"""Noise counts as at least this many standard errors, and this much, so that no prior is 0."""


class Signal(NamedTuple):
    """The share of the twins' known values that the device returned, and its standard error."""

    share: float
    error: float

    @property
    def is_gone(self) -> bool:
        """Whether it is too small to divide by."""
        return self.share <= max(_LEAST_SIGNAL, _SIGNIFICANCE * self.error)

    @property
    def strength(self) -> float:
        """The scale of every effect of the noise."""
        return max(-math.log(min(self.share, 1)), _STRENGTH_ERRORS * self.error, _LEAST_STRENGTH)


class Damping(NamedTuple):
    """Each term's factor, the relative error of its part's level, and the noise's strength."""

    factors: Array
    doubts: Array
    strength: float


def measure_signal(plan: Plan, cells: Cells) -> Signal:
    """From the diagonal terms of every twin, before any shot is discarded.

    A device that ignored the angles would pass that test, so the probes' distance from the anchor
    is tested too.
    """
    twins = [key for key in cells if key[0] != REAL and plan.diagonal[key[1]]]
    level = _slope(plan, cells, twins, relative=False)
    change = _slope(plan, cells, [key for key in twins if key[0] != ANCHOR], relative=True)
    return change if change.share + _SIGNIFICANCE * change.error < level.share / 4 else level


def _slope(plan: Plan, cells: Cells, keys: list[tuple[int, int]], *, relative: bool) -> Signal:
    product = norm = variance = 0.0
    for state, basis in keys:
        own, anchor, members = (
            cells[state, basis],
            cells[ANCHOR, basis],
            plan.sharing.members[basis],
        )
        exact = (plan.values[state] - relative * plan.baseline)[members]
        product += own.shots * float(exact @ (own.raw - relative * anchor.raw))
        norm += own.shots * float(exact @ exact)
        variance += (1 + relative) * own.shots**2 * own.raw_variance(exact)
    return Signal(product / norm, math.sqrt(variance) / norm) if norm else Signal(1, math.inf)


def difference(plan: Plan, cells: Cells, state: int, basis: int) -> Array:
    """The measured means of a basis's terms, less the anchor's."""
    return cells[state, basis].means - (cells[ANCHOR, basis].means if plan.anchored[basis] else 0)


def fit_damping(plan: Plan, cells: Cells, signal: Signal) -> Damping:
    """Each term's damping, whose logarithm is a sum over the term's qubits.

    The diagonal terms and the others are fitted apart, to the probes' distances from the anchor.
    """
    norms, products = np.zeros((2, len(plan.terms.classes)))
    for (state, basis), own in cells.items():
        if state >= FIRST_PROBE:
            members = plan.sharing.members[basis]
            exact = (plan.values[state] - plan.baseline)[members]
            norms[members] += own.kept * exact**2
            products[members] += own.kept * exact * difference(plan, cells, state, basis)
    damping, doubts = np.ones((2, len(norms)))
    for part in (plan.terms.classes == 0, plan.terms.classes != 0):
        support = (plan.terms.letters[part] != 0).astype(float)
        if part.any():
            damping[part], doubts[part] = _fit(support, norms[part], products[part], signal)
    return Damping(np.clip(damping, _LEAST_SIGNAL / 2, _MAX_DAMPING), doubts, signal.strength)


def _fit(support: Array, norms: Array, products: Array, signal: Signal) -> tuple[Array, float]:
    """The dampings, and the standard error of their mean logarithm."""
    strength, lengths = signal.strength, support.sum(axis=1)
    # Each feature is scaled by its prior width: a level, a slope by weight, and one for each qubit.
    features = np.column_stack(
        [
            np.full(len(support), _LEVEL_SPREAD * strength),
            strength * (lengths / lengths.mean() - 1),
            _QUBIT_SPREAD * strength * (support - support.mean(axis=0)) / math.sqrt(lengths.mean()),
        ]
    )
    seen, level = norms > 1e-6, min(signal.share, 1)
    measured, rows = products[seen] / norms[seen], features[seen]
    errors = np.sqrt(1 / norms[seen] + (_TERM_MISFIT * strength * level) ** 2)

    def residuals(point: Array) -> Array:
        return np.concatenate([(level * np.exp(rows @ point) - measured) / errors, point])

    def jacobian(point: Array) -> Array:
        return np.vstack(
            [(level * np.exp(rows @ point) / errors)[:, None] * rows, np.eye(len(point))]
        )

    best = least_squares(residuals, np.zeros(features.shape[1]), jacobian, method="lm").x
    slopes = jacobian(best)
    return level * np.exp(features @ best), _LEVEL_SPREAD * strength * math.sqrt(
        np.linalg.inv(slopes.T @ slopes)[0, 0]
    )
