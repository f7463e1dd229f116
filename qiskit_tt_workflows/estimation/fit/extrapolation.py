"""The correction by folding: from the readings of a series to values and errors.

1. Each term's mean is divided by what misreadings leave of it, and by its fitted decay exp(−γλ).
2. An operator then has one value u(λ) for each fold λ. They would be equal if the decay were right.
3. They are combined with the weights that make the expected error least, by generalised least
   squares with the shot noise and the ``ResidualNoise``.

With many shots those weights cancel the slope in λ, as an extrapolation does. With few, they lean
on the unfolded circuit, and the slope that they leave is counted as misfit. No shot is discarded,
so nothing depends on the register as a whole, and the width of the circuit does not matter.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.fit.decay import Decay, fit_decay, likeliest_values
from qiskit_tt_workflows.estimation.fit.folded_means import FoldedMeans
from qiskit_tt_workflows.estimation.fit.outcome import (
    LEAST_SIGNAL,
    SIGNIFICANCE,
    Corrected,
    PointOutcome,
)
from qiskit_tt_workflows.estimation.fit.readings import (
    Readings,
    RepeatedShots,
    raw_means,
    twirl_scatter,
)
from qiskit_tt_workflows.estimation.fit.residual_noise import ResidualNoise, fit_residual_noise
from qiskit_tt_workflows.estimation.jobs import Setting
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.twins.choice import REAL

_ALIKE = 0.25
"""How much the residual noise of an operator's terms is taken to be correlated. On a lattice, sites
are alike, so it does not average out in a sum over them. More states wider errors for such sums."""
_POOLED_FREEDOM = 12
"""An operator's own scatter between twirls is averaged with that of all terms, which counts as
this many degrees of freedom. Less follows the operator, and its luck too."""
_INVERTIBLE = 1e-30
"""Added to each variance, for an operator that is constant."""


class _SeriesFit(NamedTuple):
    """What all points share. ``values`` has each term's likeliest value, as ``decay`` is shaped."""

    plan: EstimatePlan
    data: FoldedMeans
    calibration: Readings
    decay: Decay
    noise: ResidualNoise
    values: Array


def extrapolate(
    plan: EstimatePlan, series: Sequence[dict[Setting, Readings]], calibration: Readings
) -> Iterator[PointOutcome]:
    """The outcome of each point, from its readings and those of the circuit with no gates."""
    data = FoldedMeans.of(plan, series, calibration)
    decay = fit_decay(plan, data)
    fit = _SeriesFit(
        plan=plan,
        data=data,
        calibration=calibration,
        decay=decay,
        noise=fit_residual_noise(data, decay),
        values=likeliest_values(data, decay.rates),
    )
    for point, readings in enumerate(series):
        yield _outcome(fit, point, readings)


def _outcome(fit: _SeriesFit, point: int, readings: dict[Setting, Readings]) -> PointOutcome:
    terms = fit.plan.terms
    # As ``Terms`` orders them, the first diagonal terms are the modes' own occupations.
    occupations = np.flatnonzero(terms.is_diagonal)[: len(fit.plan.qubits)]
    left = fit.data.readout * np.exp(-fit.decay.rates[point, REAL])
    signal = float(left[occupations].mean()) if len(occupations) else 1.0
    shot_error = readings[Setting(REAL, 0)].shots ** -0.5
    is_gone = signal <= max(LEAST_SIGNAL, SIGNIFICANCE * shot_error)
    return PointOutcome(
        raw=raw_means(fit.plan, readings),
        signal=signal,
        kept=1.0,
        corrected=None if is_gone else _corrected(fit, point, readings),
    )


def _corrected(fit: _SeriesFit, point: int, readings: dict[Setting, Readings]) -> Corrected:
    data = fit.data
    coefficients = fit.plan.terms.coefficients / fit.plan.terms.units()
    num_operators = coefficients.shape[1]
    folds = np.unique([setting.fold for setting in readings if setting.state == REAL])

    # u(λ) and its shot noise: each term is divided by its decay at that fold.
    by_fold = np.zeros((num_operators, len(folds)))
    shot_covariances = np.zeros((len(folds), num_operators, num_operators))
    for k, fold in enumerate(folds):
        column = int(np.searchsorted(data.folds, fold))
        undamped = coefficients * np.exp(fit.decay.rates[point, REAL] * fold)[:, None]
        by_fold[:, k] = data.means[point, REAL, :, column] @ undamped
        own = {s.basis: r for s, r in readings.items() if (s.state, s.fold) == (REAL, fold)}
        term_weights = fit.plan.without_conserved(undamped) / data.readout[:, None]
        scatter = data.scatter[point, column]
        shot_covariances[k] = _shot_covariance(fit.plan, own, term_weights, scatter)

    # The weights of least variance are C⁻¹1 / (1ᵀC⁻¹1), for the covariance C between the folds.
    contributions = coefficients * fit.values[point, REAL][:, None]
    misfit, misfit_correlations = _misfit(fit, point, folds, coefficients, contributions)
    shot_noise = np.einsum("fkk->kf", shot_covariances) + _INVERTIBLE
    totals = misfit + shot_noise[..., None] * np.eye(len(folds))
    weights = np.linalg.solve(totals, np.ones((num_operators, len(folds), 1)))[..., 0]
    weights /= weights.sum(axis=1, keepdims=True)

    # The errors: those of the folds' shots, of the readout calibration, and the misfit.
    covariances = np.einsum("jf,fjk,kf->jk", weights, shot_covariances, weights)
    misread = fit.calibration.influence(contributions / data.readout[:, None])
    covariances += fit.calibration.covariance(misread)
    misfit_variances = np.maximum(np.einsum("kf,kfg,kg->k", weights, misfit, weights), 0)
    misfits = np.sqrt(misfit_variances)
    return Corrected(
        values=np.sum(weights * by_fold, axis=1),
        shot_variances=np.diag(covariances),
        misfit_variances=misfit_variances,
        covariances=covariances + misfit_correlations * np.outer(misfits, misfits),
    )


def _shot_covariance(
    plan: EstimatePlan, by_basis: dict[int, Readings], weights: Array, pooled_scatter: float
) -> Array:
    """The covariances of Σ weights · mean at one fold, widened by what the twirls show.

    Args:
        plan: Gives the terms of each basis.
        by_basis: The real state's readings at that fold.
        weights: Of shape (terms, operators).
        pooled_scatter: As ``FoldedMeans.scatter``.

    Returns:
        An array of shape (operators, operators).
    """
    covariances = np.zeros((weights.shape[1],) * 2)
    expected = np.zeros(weights.shape[1])
    repeated = RepeatedShots()
    parts = []
    for basis, readings in by_basis.items():
        own_weights = weights[plan.members[basis]]
        influence = readings.influence(own_weights)
        own = readings.covariance(influence)
        covariances += own
        repeated.add(readings, influence)
        parts.append((readings, own_weights))
        if len(set(readings.twirls)) > 1:
            expected += np.diag(own)
    observed, freedom = twirl_scatter(parts)
    own_scatter = np.divide(observed, expected, out=np.ones_like(expected), where=expected > 0)
    scatter = freedom * own_scatter + _POOLED_FREEDOM * pooled_scatter
    scatter /= freedom + _POOLED_FREEDOM
    repetition = repeated.variance() / (np.diag(covariances) + _INVERTIBLE)
    widening = np.sqrt(np.maximum(np.maximum(scatter, repetition), 1))
    return covariances * np.outer(widening, widening)


def _misfit(
    fit: _SeriesFit, point: int, folds: Array, coefficients: Array, contributions: Array
) -> tuple[Array, Array]:
    """The operators' residual noise.

    Args:
        fit: The series.
        point: Which of its points.
        folds: Those that ran for it.
        coefficients: Of shape (terms, operators).
        contributions: Likewise, times each term's value.

    Returns:
        Its covariances over the folds, of shape (operators, folds, folds), and its correlations
        between operators.
    """
    squares = coefficients**2
    shares = squares / (squares.sum(axis=0) + _INVERTIBLE)
    # The shift by conserved charges spreads an operator over many terms. Their errors are no
    # more alike than before, so the smaller of the two norms counts.
    given = fit.plan.given.coefficients / fit.plan.terms.units()
    absolute = np.minimum(np.abs(coefficients).sum(axis=0), np.abs(given).sum(axis=0))
    totals = contributions.sum(axis=0)
    covariances = fit.noise.covariances(
        folds,
        rates=fit.decay.rates[point, REAL] @ shares,
        rate_errors=fit.decay.rate_errors[point, REAL] @ shares,
        norms=(1 - _ALIKE) * squares.sum(axis=0) + _ALIKE * absolute**2,
        signals=(1 - _ALIKE) * np.sum(contributions**2, axis=0) + _ALIKE * totals**2,
    )
    # A row for each independent source: each term's additive and relative part, and one that all
    # terms share. Two operators are correlated by the cosine between their columns.
    sources = np.vstack(
        [
            fit.noise.additive * coefficients,
            fit.noise.relative * contributions,
            fit.noise.relative * np.sqrt(_ALIKE) * totals,
        ]
    )
    sources /= np.linalg.norm(sources, axis=0) + _INVERTIBLE
    return covariances, sources.T @ sources
