"""The correction by twins: from the readings of one point to values and errors.

Each term's distance from the anchor is divided by its fitted damping. A regression on what the
probes then still miss corrects that, and what it leaves uncertain is the misfit.
"""

import math
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.fit.damping import (
    Damping,
    TwinShots,
    fit_damping,
    measure_signal,
)
from qiskit_tt_workflows.estimation.fit.outcome import Corrected, PointOutcome
from qiskit_tt_workflows.estimation.fit.readings import (
    Readings,
    RepeatedShots,
    raw_means,
    twirl_scatter,
)
from qiskit_tt_workflows.estimation.fit.regression import Probes, Regression
from qiskit_tt_workflows.estimation.jobs import Setting
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan, SeriesPoint
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, FIRST_PROBE, REAL

_LEAST_KEPT = 0.15
"""Below this share of shots that keep the symmetries, discarding costs more than it cleans."""
_LEAST_KEPT_SHOTS = 20
"""Likewise below this number."""
_OWN_OFFSET = 0.5
"""Angles turn a state's faulty part too. This scales that offset, for a unit of turn and norm."""
_INTERACTION = 0.25
"""An interaction spreads terms further than any free twin shows. As a share of the signal lost."""
_FACTOR_RANGE = (0.3, 3)
"""The regression rescales a term within these. Wider follows the probes further, noise and all."""


class _Change(NamedTuple):
    """The distance from the anchor of some of an operator's terms."""

    value: float
    shot_variance: float
    misfit_variance: float


def correct_by_twins(
    plan: EstimatePlan, point: SeriesPoint, readings: dict[Setting, Readings]
) -> PointOutcome:
    """One point's outcome. It discards the shots of ``readings`` that break a symmetry."""
    _discard_faulty_shots(plan, readings)
    shots = TwinShots(plan, point, readings)
    signal = measure_signal(shots)
    occupations = readings[Setting(REAL, 0)]
    return PointOutcome(
        raw=raw_means(plan, readings),
        signal=signal.share,
        kept=occupations.kept / occupations.shots,
        corrected=None if signal.is_gone else _corrected(shots, fit_damping(shots, signal)),
    )


def _discard_faulty_shots(plan: EstimatePlan, readings: dict[Setting, Readings]) -> None:
    """In the basis of occupations, for all states or for none, so that they stay comparable."""
    if not len(plan.decoder) or "post_selection" in plan.without:
        return
    diagonal = [own for setting, own in readings.items() if plan.diagonal[setting.basis]]
    checked = [(own, *own.keeping_symmetries(plan)) for own in diagonal]
    if all(count >= max(_LEAST_KEPT_SHOTS, _LEAST_KEPT * own.shots) for own, _, count in checked):
        for own, marks, _ in checked:
            own.select(marks)


def _corrected(shots: TwinShots, damping: Damping) -> Corrected:
    plan = shots.plan
    coefficients = plan.terms.coefficients / plan.terms.units()
    weights = coefficients / damping.factors[:, None]
    totals = np.zeros((weights.shape[1], len(_Change._fields)))
    for k, own_weights in enumerate(weights.T):
        for diagonal in (True, False):
            totals[k] += _change(shots, damping, own_weights, diagonal=diagonal)
    changes, shot_variances, misfit_variances = totals.T
    covariances = np.zeros((len(changes),) * 2)
    for setting, own in shots.readings.items():
        if setting.state < FIRST_PROBE and len(changes) > 1:
            covariances += own.covariance(own.influence(weights[plan.members[setting.basis]]))
    return Corrected(
        values=shots.baseline @ coefficients + changes,
        shot_variances=shot_variances,
        misfit_variances=misfit_variances,
        covariances=covariances,
    )


def _change(shots: TwinShots, damping: Damping, weights: Array, *, diagonal: bool) -> _Change:
    """For one operator's diagonal terms, or for its others.

    ``weights`` are its coefficients over the terms' dampings.
    """
    plan = shots.plan
    bases = [
        basis
        for basis, members in enumerate(plan.members)
        if plan.diagonal[basis] == diagonal and weights[members].any()
    ]
    if not bases:
        return _Change(value=0, shot_variance=0, misfit_variance=0)
    terms = _OperatorTerms(shots, damping, weights, bases)
    probe_settings = [setting for setting in terms.influences if setting.state >= FIRST_PROBE]
    level_error = damping.level_errors[plan.members[bases[0]][0]]
    regression = Regression(terms.probes(probe_settings), damping.strength, level_error)

    real = [Setting(REAL, basis) for basis in bases]
    measured = sum(terms.by_class(s.basis, shots.measured_change(s)) for s in real)
    factors = np.clip(1 + regression.relative_errors(), *_FACTOR_RANGE)
    corrected = measured / factors
    unseen = 0.0
    if shots.point.free:
        lost = -float(np.mean(np.log(damping.factors[plan.terms.is_diagonal == diagonal])))
        unseen = _INTERACTION * max(damping.strength, lost)
    offset = math.hypot(*map(terms.offset, real))
    gains, misfit_variance = regression.uncertainty(corrected, offset, unseen)

    uses = dict.fromkeys(real, 1.0) | dict(zip(probe_settings, -gains, strict=True))
    shot_variance = terms.variance(uses) + terms.excess_scatter(real)
    mean_factor = np.average(factors, weights=measured**2 + 1e-300)
    return _Change(
        value=float(corrected.sum()),
        shot_variance=shot_variance / mean_factor**2,
        misfit_variance=misfit_variance / mean_factor**2,
    )


class _OperatorTerms:
    """Some bases of one operator, as each state's shots show them.

    Attributes:
        influences: For each setting in those bases, as ``Readings.influence``.
    """

    def __init__(
        self, shots: TwinShots, damping: Damping, weights: Array, bases: list[int]
    ) -> None:
        self._shots = shots
        self._members = shots.plan.members
        self._factors = damping.factors
        self._weights = weights
        # Diagonal terms are all of one class, so there each term counts as a class.
        classes = shots.plan.terms.classes
        self._classes = np.where(classes == 0, classes.max() + 1 + np.arange(len(classes)), classes)
        self._num_classes = self._classes.max() + 1
        self.influences = {
            setting: own.influence(weights[self._members[setting.basis]])
            for setting, own in shots.readings.items()
            if setting.basis in bases
        }

    def by_class(self, basis: int, values: Array) -> Array:
        """The weighted sum of a basis's values, in each class."""
        members = self._members[basis]
        weighted = self._weights[members] * values
        return np.bincount(self._classes[members], weighted, self._num_classes)

    def offset(self, setting: Setting) -> float:
        """The scale of the error that grows with a state's turn away from its baseline."""
        point = self._shots.point
        angles = point.angles[setting.state]
        if self._shots.anchored[setting.basis]:
            angles = angles - point.angles[ANCHOR]
        turn = min(1.0, float(np.linalg.norm(angles * point.norms)))
        members = self._members[setting.basis]
        norm = float(np.linalg.norm(self._weights[members] * self._factors[members]))
        return _OWN_OFFSET * turn * norm

    def probes(self, settings: list[Setting]) -> Probes:
        """What each of these settings should have shown, and what it missed."""
        expected = np.zeros((len(settings), self._num_classes))
        misses = np.zeros(len(settings))
        noise = np.zeros(len(settings))
        for k, setting in enumerate(settings):
            members = self._members[setting.basis]
            damped = self._factors[members] * self._shots.exact_change(setting)
            expected[k] = self.by_class(setting.basis, damped)
            shown = self._weights[members] @ self._shots.measured_change(setting)
            misses[k] = shown - expected[k].sum()
            noise[k] = self.variance({setting: 1.0})
        return Probes(
            expected=expected,
            misses=misses,
            noise=noise,
            offsets=np.array([self.offset(setting) for setting in settings]),
            states=np.array([setting.state for setting in settings]),
        )

    def variance(self, uses: dict[Setting, float]) -> float:
        """The shot noise of Σ use · (the setting's distance from the anchor)."""
        independent = 0.0
        repeated = RepeatedShots()
        for setting, use in self._with_anchor(uses).items():
            readings = self._shots.readings[setting]
            independent += float(readings.covariance(use * self.influences[setting]))
            repeated.add(readings, use * self.influences[setting])
        return max(independent, float(repeated.variance()))

    def excess_scatter(self, real: list[Setting]) -> float:
        """The variance by which twirls differ beyond their shot noise."""
        parts = []
        expected = total = 0.0
        for setting, use in self._with_anchor(dict.fromkeys(real, 1.0)).items():
            readings = self._shots.readings[setting]
            parts.append((readings, use * self._weights[self._members[setting.basis]]))
            variance = float(readings.covariance(self.influences[setting]))
            total += variance
            if len(set(readings.twirls)) > 1:
                expected += variance
        observed, _ = twirl_scatter(parts)
        # Bases with one twirl cannot show a scatter, so they are taken to have the others'.
        return total * max(0.0, float(observed) / expected - 1) if expected else 0.0

    def _with_anchor(self, uses: dict[Setting, float]) -> dict[Setting, float]:
        """The uses of each state's own means, since distances also take the anchor's."""
        result = dict(uses)
        for setting, use in uses.items():
            if self._shots.anchored[setting.basis]:
                anchor = setting._replace(state=ANCHOR)
                result[anchor] = result.get(anchor, 0.0) - use
        return result
