"""What is left of the noise once each term's fitted decay is divided out, and how large it is.

Under a twirl, a term's mean is a sum over the paths by which it spreads through the circuit, each
with an amplitude of either sign and a decay rate of its own. With the fitted rate γ divided out,

    u(λ) = v + Σ amplitude · (exp(−δλ) − 1) + what folding does not amplify,

where δ is a path's rate less γ. If δ is Gaussian with the width τ, the sum has the covariance

    size² · [exp(τ²(λ + λ′)²/2) − exp(τ²λ²/2) − exp(τ²λ′²/2) + 1].

The sizes are fitted to all terms of the series: to how the real state's folds differ, and to how
far the twin is from its known values. The fit can only raise them, since paths that have died out
by the first fold leave no trace in the folds.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.fit.decay import Decay, likeliest_values
from qiskit_tt_workflows.estimation.fit.folded_means import FoldedMeans
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, REAL

_RATE_WIDTH = 0.25
"""τ over γ. More expects more curvature between the folds, and so states wider errors."""
_OWN_RATE = 0.1
"""How far a term's own rate is from the fitted one at least, as a share. More extrapolates each
term further from its own shots, noise and all."""
_CURVATURE = 0.02
"""A value's paths may have the right mean rate and still differ. That bends u(λ) by about this
much, times (γλ)² and the value. More states wider errors for deep circuits."""
_MAX_EXPONENT = 40.0
"""A fold with more than this in the formula's exponent has no say, and would overflow."""
_LEAST_SIZES = (0.5, 0.3, 0.02)
"""The three sizes at least, in the order of ``ResidualNoise``. They were tuned on simulated
Hubbard and spinless lattices of 3 to 7 sites. More extrapolates further and states wider errors."""
_MOST_GROWTH = 2.0
"""The most by which the fit raises a size's logarithm. More lets one odd twin spoil every error."""
_PRIOR_WIDTH = 0.7
"""The prior width of the sizes' logarithms. More lets a few terms move them further."""
_MOST_TERMS = 2000
"""The sizes are fitted to at most this many terms over all points. More are slower, not better."""


class ResidualNoise(NamedTuple):
    """The three sizes.

    Attributes:
        additive: The paths' amplitude that a term has whatever its value.
        relative: Their amplitude over the term's value.
        unamplified: The error that folding leaves as it is, over γ and the term's value.
    """

    additive: float
    relative: float
    unamplified: float

    def covariances(
        self, folds: Array, *, rates: Array, rate_errors: Array, norms: Array, signals: Array
    ) -> Array:
        """The covariance of u(λ) − v, of shape (…, folds, folds), for terms or for operators.

        Args:
            folds: λ.
            rates: γ for each.
            rate_errors: The standard error of log γ.
            norms: The squared size of its coefficients. It is 1 for a term.
            signals: The squared size of its value.
        """
        width = (_RATE_WIDTH * rates)[..., None, None]

        def growth(fold: Array) -> Array:
            return np.expm1(np.minimum((width * fold) ** 2 / 2, _MAX_EXPONENT))

        row = folds[:, None]
        paths = growth(row + folds) - growth(row) - growth(folds)
        amplitudes = self.additive**2 * norms + self.relative**2 * signals
        lost = (rates**2 * signals)[..., None, None]
        wrong_rate = (rate_errors[..., None, None] ** 2 + _OWN_RATE**2) * row * folds
        bending = (_CURVATURE * rates[..., None, None] * row * folds) ** 2
        relative = wrong_rate + bending + self.unamplified**2
        return amplitudes[..., None, None] * paths + lost * relative


def fit_residual_noise(data: FoldedMeans, decay: Decay) -> ResidualNoise:
    """The most probable sizes."""
    num_folds = len(data.folds)
    step = max(1, data.exact.size // _MOST_TERMS)

    def thinned(array: Array) -> Array:
        """From (points, 2, terms, …) to (2, some terms of all points, …)."""
        return np.moveaxis(array, 1, 0).reshape(2, -1, *array.shape[3:])[:, ::step]

    growth = np.exp(decay.rates[..., None] * data.folds)
    values = thinned(likeliest_values(data, decay.rates))
    misses = thinned(data.means * growth) - values[..., None]
    shot_noise = thinned(data.variances * growth**2)[..., None] * np.eye(num_folds)
    rates = thinned(decay.rates)
    rate_errors = thinned(decay.rate_errors)
    # The real state's value is unknown, so only the differences from its first fold count.
    differences = np.eye(num_folds)[1:] - np.eye(num_folds)[0]

    def cost(logs: Array) -> float:
        noise = ResidualNoise(*(_LEAST_SIZES * np.exp(logs)))
        covariances = shot_noise + noise.covariances(
            data.folds, rates=rates, rate_errors=rate_errors, norms=np.ones(1), signals=values**2
        )
        real = _surprise(
            misses[REAL] @ differences.T, differences @ covariances[REAL] @ differences.T
        )
        twin = _surprise(misses[ANCHOR], covariances[ANCHOR])
        return real + twin + float(logs @ logs) / _PRIOR_WIDTH**2

    best = minimize(
        cost, np.zeros(3), method="L-BFGS-B", bounds=[(0, _MOST_GROWTH)] * 3, options={"eps": 1e-4}
    )
    return ResidualNoise(*(_LEAST_SIZES * np.exp(best.x)))


def _surprise(misses: Array, covariances: Array) -> float:
    """−2·log of the Gaussian likelihood of rows of misses, up to a constant."""
    scaled = np.linalg.solve(covariances, misses[..., None])[..., 0]
    return float(np.sum(misses * scaled) + np.linalg.slogdet(covariances)[1].sum())
