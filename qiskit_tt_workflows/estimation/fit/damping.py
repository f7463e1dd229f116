"""How much the noise shrinks each term, fitted to the twins, and whether any signal is left."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.fit.outcome import LEAST_SIGNAL, SIGNIFICANCE
from qiskit_tt_workflows.estimation.fit.readings import Readings
from qiskit_tt_workflows.estimation.jobs import Setting
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan, SeriesPoint
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, FIRST_PROBE, REAL

_TERM_MISFIT = 0.2
"""A prior, in units of −log(signal): how far a term is from the fit. More trusts it less."""
_QUBIT_SPREAD = 0.2
"""Likewise, how far a qubit is from the mean. More follows the probes further, noise and all."""
_LEVEL_SPREAD = 2
"""Likewise, how far the mean damping is from the signal. It counts where no probe does."""
_MAX_DAMPING = 1.2
"""Noise amplifies nothing, but a cap at 1 would bias a fit that scatters about 1."""
_STRENGTH_ERRORS = 3
"""The noise counts as at least this many standard errors of the signal, which may be hidden."""
_LEAST_STRENGTH = 1e-4
"""And as at least this much, so that no prior is 0."""
_FOLLOWING_SHARE = 0.25
"""A device whose probes move by less than this share of its signal is ignoring the angles."""
_LEAST_INFORMATION = 1e-6
"""A term whose shots × (distance from the anchor)² is less has not been seen by any probe."""


class TwinShots:
    """The readings of one point, and the known values that they are compared with.

    Attributes:
        plan: The plan.
        point: The point.
        readings: For each state and basis that ran.
        anchored: As ``EstimatePlan.anchored``.
        baseline: As ``EstimatePlan.baseline``.
    """

    def __init__(
        self, plan: EstimatePlan, point: SeriesPoint, readings: dict[Setting, Readings]
    ) -> None:
        self.plan = plan
        self.point = point
        self.readings = readings
        self.anchored = plan.anchored(point)
        self.baseline = plan.baseline(point)

    def measured_change(self, setting: Setting) -> Array:
        """The means of a basis's terms, less the anchor's if it ran there."""
        means = self.readings[setting].means
        if self.anchored[setting.basis]:
            return means - self.readings[setting._replace(state=ANCHOR)].means
        return means

    def exact_change(self, setting: Setting) -> Array:
        """What that would be for a twin without noise."""
        return (self.point.values[setting.state] - self.baseline)[self.plan.members[setting.basis]]


class Signal(NamedTuple):
    """The share of the twins' known values that the device returned, and its standard error."""

    share: float
    error: float

    @property
    def is_gone(self) -> bool:
        """Whether it is too small to divide by."""
        return self.share <= max(LEAST_SIGNAL, SIGNIFICANCE * self.error)

    @property
    def strength(self) -> float:
        """−log(share): the scale of every effect of the noise."""
        return max(-math.log(min(self.share, 1)), _STRENGTH_ERRORS * self.error, _LEAST_STRENGTH)


class Damping(NamedTuple):
    """The fitted effect of the noise.

    Attributes:
        factors: For each term, the share of its change that the device shows.
        level_errors: For each term, the relative error of the level of all terms of its kind.
        strength: As ``Signal.strength``.
    """

    factors: Array
    level_errors: Array
    strength: float


def measure_signal(shots: TwinShots) -> Signal:
    """From the diagonal terms of every twin, before any shot is discarded.

    A device that ignored the angles would pass that test, so the probes' distance from the anchor
    is tested too.
    """
    twins = [s for s in shots.readings if s.state != REAL and shots.plan.diagonal[s.basis]]
    level = _slope(shots, twins, from_anchor=False)
    change = _slope(shots, [s for s in twins if s.state != ANCHOR], from_anchor=True)
    if change.share + SIGNIFICANCE * change.error < _FOLLOWING_SHARE * level.share:
        return change
    return level


def _slope(shots: TwinShots, settings: list[Setting], *, from_anchor: bool) -> Signal:
    """The least-squares slope of the raw means against the exact values."""
    product = norm = variance = 0.0
    for setting in settings:
        own = shots.readings[setting]
        if from_anchor:
            exact = shots.exact_change(setting)
            measured = own.raw - shots.readings[setting._replace(state=ANCHOR)].raw
            noisy_means = 2
        else:
            exact = shots.point.values[setting.state][shots.plan.members[setting.basis]]
            measured = own.raw
            noisy_means = 1
        product += own.shots * float(exact @ measured)
        norm += own.shots * float(exact @ exact)
        variance += noisy_means * own.shots**2 * own.raw_variance(exact)
    if not norm:
        return Signal(share=1, error=math.inf)
    return Signal(share=product / norm, error=math.sqrt(variance) / norm)


def fit_damping(shots: TwinShots, signal: Signal) -> Damping:
    """Each term's damping, whose logarithm is a sum over the term's qubits.

    The diagonal terms and the others are fitted apart, to the probes' distances from the anchor.
    """
    terms = shots.plan.terms
    information = np.zeros(len(terms.classes))
    products = np.zeros(len(terms.classes))
    for setting, own in shots.readings.items():
        if setting.state >= FIRST_PROBE:
            members = shots.plan.members[setting.basis]
            exact = shots.exact_change(setting)
            information[members] += own.kept * exact**2
            products[members] += own.kept * exact * shots.measured_change(setting)
    factors = np.ones(len(information))
    level_errors = np.ones(len(information))
    for kind in (terms.is_diagonal, ~terms.is_diagonal):
        if kind.any():
            support = (terms.letters[kind] != 0).astype(float)
            factors[kind], level_errors[kind] = _fit(
                support, information[kind], products[kind], signal
            )
    factors = np.clip(factors, LEAST_SIGNAL / 2, _MAX_DAMPING)
    return Damping(factors=factors, level_errors=level_errors, strength=signal.strength)


def _fit(
    support: Array, information: Array, products: Array, signal: Signal
) -> tuple[Array, float]:
    """The dampings of some terms, and the standard error of their mean logarithm.

    Args:
        support: Of shape (terms, qubits): 1 where a term has a letter.
        information: For each term, Σ shots · (exact change)² over the probes.
        products: Likewise, Σ shots · exact change · measured change.
        signal: The level that the fit starts from.
    """
    lengths = support.sum(axis=1)
    # A level, a slope by length, and one for each qubit. Each is scaled by the width of its prior.
    features = signal.strength * np.column_stack(
        [
            np.full(len(support), _LEVEL_SPREAD),
            lengths / lengths.mean() - 1,
            _QUBIT_SPREAD * (support - support.mean(axis=0)) / math.sqrt(lengths.mean()),
        ]
    )
    level = min(signal.share, 1)
    seen = information > _LEAST_INFORMATION
    measured = products[seen] / information[seen]
    errors = np.sqrt(1 / information[seen] + (_TERM_MISFIT * signal.strength * level) ** 2)
    seen_features = features[seen]

    def residuals(unknowns: Array) -> Array:
        misses = (level * np.exp(seen_features @ unknowns) - measured) / errors
        return np.concatenate([misses, unknowns])

    def jacobian(unknowns: Array) -> Array:
        slopes = level * np.exp(seen_features @ unknowns) / errors
        return np.vstack([slopes[:, None] * seen_features, np.eye(len(unknowns))])

    best = least_squares(residuals, np.zeros(features.shape[1]), jacobian, method="lm").x
    level_variance = np.linalg.inv(jacobian(best).T @ jacobian(best))[0, 0]
    level_error = _LEVEL_SPREAD * signal.strength * math.sqrt(level_variance)
    return level * np.exp(features @ best), level_error
