"""How fast each term decays as the noise is amplified, fitted over a whole series.

A term's mean at the fold λ is about v·exp(−γλ). One term alone cannot show its rate γ when v is
near 0, which is where plain exponential extrapolation fails. So the rates are fitted together:

    log γ = log(the reported errors of the gates in the term's light cone) + Σ feature · unknown.

The features are a level, the point, the share of each coupler in the light cone, and the term's
*kind*: its length, and whether it is diagonal. Each unknown has a Gaussian prior. So the device's
report is only a start, which the shots correct.

A *point* is one time of the series. The twin, ``ANCHOR``, has the same gates as the ``REAL`` state
at angles with a known result, and is given the same rates.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.fit.folded_means import FoldedMeans
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.simulation.noise import TYPICAL_ERRORS
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, REAL

_FIRST_RATE = 2.0
"""The rate for a unit of error in the light cone that the fit starts from. It need not be close."""
_LENGTH_POWER = 0.33
"""The fit starts from rates that grow as this power of a term's length. Letters that lie close
together share most of their light cones, so it is well below 1."""

# The prior widths of the unknowns, in log γ.
_LEVEL_SPREAD = 2.0
"""For the level. It is wide, so that the shots decide."""
_KIND_SPREAD = 0.5
"""For length and for diagonality. Less lets one kind of term tell of another."""
_POINT_SPREAD = 0.15
"""For a point. Less lets the times at which values are large tell of the others."""
_COUPLER_SPREAD = 0.4
"""For a coupler. More follows a region that is worse than reported, and the shot noise too."""

_RELATIVE_MISFIT = 0.1
"""How far one term's rate is from the fit, as a share. More weights terms alike."""
_ADDITIVE_MISFIT = 0.04
"""Likewise, how much of other terms the noise mixes into one, for a unit of γλ."""
_CLEAR_VALUE = 0.1
"""A term of this size has half its weight. A smaller one may be mostly what noise mixed into it,
which looks like a slow decay."""
_LEAST_ERROR = 0.0015
"""A light cone counts as holding at least this error, for its one-qubit gates' sake."""
_MAX_RATE = 8.0
"""No signal is left at this rate, and a higher one would overflow."""
_LARGEST_VALUE = 2.0
"""A term lies from −1 to 1, and within this once its conserved part is taken out."""
_ROUNDS = 12
"""Gauss-Newton steps. The fit has settled after about five."""
_MAX_STEP = 1.0
"""The most that one step changes any log γ. More may overshoot."""


class Decay(NamedTuple):
    """The fitted rates.

    Attributes:
        rates: γ, of shape (points, 2, terms). Axis 1 is ``REAL`` and ``ANCHOR``.
        rate_errors: Likewise, the standard error of log γ.
    """

    rates: Array
    rate_errors: Array


def fit_decay(plan: EstimatePlan, data: FoldedMeans) -> Decay:
    """The most probable rates. The twin's values are known, and the real state's are fitted."""
    errors, features, is_kind = _features(plan)
    shape = data.means.shape[:3]
    flat = features.reshape(-1, features.shape[-1])
    start = np.broadcast_to(np.log(_FIRST_RATE * errors)[:, None], shape)

    def rates_at(unknowns: Array) -> Array:
        return np.minimum(np.exp(start + (flat @ unknowns).reshape(shape)), _MAX_RATE)

    unknowns = np.zeros(flat.shape[1])
    precision = np.eye(len(unknowns))
    for _ in range(_ROUNDS):
        pulls, information = _score(data, rates_at(unknowns))
        precision = (flat.T * information.ravel()) @ flat + np.eye(len(unknowns))
        step = np.linalg.solve(precision, flat.T @ pulls.ravel() - unknowns)
        unknowns += step / max(1, np.abs(flat @ step).max() / _MAX_STEP)
    rate_errors = np.sqrt(np.sum(flat @ np.linalg.inv(precision) * flat, axis=1))
    rates = rates_at(unknowns)

    # A kind of term may decay faster than all kinds together. One that seems slower is mostly what
    # the noise mixed into it, so it gets the common rate, as the clearest terms show it.
    common = rates_at(np.where(is_kind, 0, unknowns))
    weights = information[:, REAL] + np.finfo(float).tiny
    common *= np.exp(np.average(np.log(rates / common)[:, REAL], weights=weights))
    return Decay(rates=np.maximum(rates, common), rate_errors=rate_errors.reshape(shape))


def likeliest_values(data: FoldedMeans, rates: Array) -> Array:
    """v for each mean, of shape (points, 2, terms), if the decay is exactly exponential."""
    left = np.exp(-rates[..., None] * data.folds)
    weights = left / data.variances
    values = np.clip(
        np.sum(weights * data.means, axis=-1) / np.sum(weights * left, axis=-1),
        -_LARGEST_VALUE,
        _LARGEST_VALUE,
    )
    values[:, ANCHOR] = data.exact
    return values


def _score(data: FoldedMeans, rates: Array) -> tuple[Array, Array]:
    """What one Gauss-Newton step needs.

    Returns:
        The slope of each term's log-likelihood in log γ, and its Fisher information on log γ. Both
        are of shape (points, 2, terms).
    """
    exponents = rates[..., None] * data.folds
    left = np.exp(-exponents)
    values = likeliest_values(data, rates)
    misfit = _RELATIVE_MISFIT**2 * values**2 + _ADDITIVE_MISFIT**2
    misses = data.means - values[..., None] * left
    # A change of log γ moves the means along this direction, times v.
    direction = -exponents * left
    # The real state's v is free, so the part of the direction that v can absorb shows nothing.
    absorbed = np.sum(direction * left / data.variances, axis=-1)
    absorbed /= np.sum(left**2 / data.variances, axis=-1)
    direction[:, REAL] -= (absorbed[..., None] * left)[:, REAL]
    sharpness = np.sum(direction**2 / data.variances, axis=-1)
    shown = np.sum(direction * misses / data.variances, axis=-1)
    # The misfit lies along the same direction, and caps what many shots of one term can tell.
    capped = 1 / (1 + sharpness * misfit)
    capped *= values**4 / (values**4 + _CLEAR_VALUE**4)
    return values * shown * capped, values**2 * sharpness * capped


def _features(plan: EstimatePlan) -> tuple[Array, Array, Array]:
    """The errors in each light cone, and the features times the widths of their priors.

    Returns:
        Arrays of shape (points, terms) and (points, 2, terms, unknowns), and for each unknown
        whether it belongs to a term's kind.
    """
    support = (plan.terms.letters != 0).astype(float)
    lengths = support.sum(axis=1)
    couplers = sorted({pair for cones in plan.light_cones for pair in cones.couplers})
    column_of = {pair: k for k, pair in enumerate(couplers)}
    shape = (len(plan.points), 2, len(support))
    by_coupler = np.zeros((len(plan.points), len(support), len(couplers)))
    for own, cones in zip(by_coupler, plan.light_cones, strict=True):
        own[:, [column_of[pair] for pair in cones.couplers]] = support @ cones.gates
    by_coupler *= [plan.coupler_errors.get(pair, TYPICAL_ERRORS["two_qubit"]) for pair in couplers]
    errors = np.maximum(by_coupler.sum(axis=2), _LEAST_ERROR)
    shares = by_coupler / errors[..., None]
    # The sum counts a gate once for each letter, so it grows as the whole length.
    errors /= lengths ** (1 - _LENGTH_POWER)
    kinds = np.column_stack([np.log(lengths), ~plan.terms.is_diagonal])

    def columns(values: Array) -> Array:
        return np.broadcast_to(values, (*shape, values.shape[-1]))

    of_kind = columns(_KIND_SPREAD * kinds)
    shared = [
        columns(np.array([_LEVEL_SPREAD])),
        columns(_POINT_SPREAD * np.eye(len(plan.points))[:, None, None]),
        columns(_COUPLER_SPREAD * shares[:, None]),
    ]
    features = np.concatenate([of_kind, *shared], axis=-1)
    return errors, features, np.arange(features.shape[-1]) < of_kind.shape[-1]
