"""What the probes' misses say about the errors of the fitted damping.

The misses are put down to relative errors of two kinds. *Shared* errors are the same in every
state, so they can be corrected. A state's *own* errors cannot, and become misfit. Both kinds have a
part for each class of terms and a part that is common to all. Own errors also have an offset.
The model is Gaussian, and is averaged over the unknown sizes of the two kinds.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array

_SHARED_SIZE = 0.08
"""The prior median of shared errors, as a share of the noise's strength. More corrects further."""
_OWN_SIZE = 0.04
"""The same for own errors. More states wider errors until the probes show otherwise."""
_OWN_COMMON = 0.7
"""The size of an own error that is common to all classes, relative to one class's."""
_LOG_SIZES = np.linspace(-2.5, 2.5, 11)
"""The logarithms of each size over its median that are tried. Their prior is a standard normal."""


class Probes(NamedTuple):
    """An entry for each pair of a probe and a basis.

    Attributes:
        expected: Of shape (entries, classes): the signal that it should show.
        misses: What it showed in all, less that.
        noise: The shots' variance of the miss.
        offsets: The scale of the error that it has even without a signal.
        states: Which probe it is.
    """

    expected: Array
    misses: Array
    noise: Array
    offsets: Array
    states: Array


class Regression:
    """The posterior of the shared errors, for an operator whose largest coefficient is near 1.

    Args:
        probes: The data.
        strength: Of the noise, which scales the priors.
        level_error: The relative error of the damping's level. It is wide if no probe showed it.
    """

    def __init__(self, probes: Probes, strength: float, level_error: float) -> None:
        self._misses = probes.misses
        self._level_error = level_error
        totals = probes.expected.sum(axis=1)
        # Of shape (entries, classes + 1). The last column is for the error that is common to all.
        self._features = np.column_stack([probes.expected, totals])
        self._own_scales = np.append(np.ones(probes.expected.shape[1]), _OWN_COMMON**2)
        same_state = probes.states[:, None] == probes.states
        own_products = (self._features * self._own_scales) @ self._features.T
        self._own_shape = np.where(same_state, own_products, 0) + np.diag(probes.offsets**2)

        # Each pair of sizes on the grid gives a covariance of the misses, and so a likelihood.
        shared_logs, own_logs = (grid.ravel() for grid in np.meshgrid(_LOG_SIZES, _LOG_SIZES))
        shared_variances = (strength * _SHARED_SIZE * np.exp(shared_logs)) ** 2
        own_variances = (strength * _OWN_SIZE * np.exp(own_logs)) ** 2
        invertible = 1e-14 * self._own_shape.max(initial=0) + 1e-100
        covariances = (
            np.multiply.outer(shared_variances, self._features @ self._features.T)
            + np.multiply.outer(own_variances, self._own_shape)
            + level_error**2 * np.outer(totals, totals)
            + np.diag(probes.noise + invertible)
        )
        inverses = np.linalg.inv(covariances)
        costs = np.linalg.slogdet(covariances)[1] + inverses @ probes.misses @ probes.misses
        costs += shared_logs**2 + own_logs**2
        chances = np.exp((costs.min() - costs) / 2)
        chances /= chances.sum()

        self._shared_variance = chances @ shared_variances
        self._own_variance = chances @ own_variances
        # Of shape (classes + 1, entries): from the misses to the shared errors.
        self._gain = self._features.T @ np.tensordot(chances * shared_variances, inverses, 1)
        self._gain[-1] += level_error**2 * totals @ np.tensordot(chances, inverses, 1)

    def relative_errors(self) -> Array:
        """For each class, the share by which its signal exceeds what its damping predicts."""
        errors = self._gain @ self._misses
        return errors[:-1] + errors[-1]

    def uncertainty(self, signal: Array, offset: float, unseen: float) -> tuple[Array, float]:
        """What correcting the real state leaves uncertain.

        Args:
            signal: The real state's, in each class.
            offset: As ``Probes.offsets``, for the real state.
            unseen: A relative error that the real state has on top of any probe's.

        Returns:
            Each miss's weight in the correction, and the misfit squared.
        """
        features = np.append(signal, signal.sum())
        gains = features @ self._gain
        uncorrected = features - gains @ self._features
        shared = self._shared_variance * uncorrected @ uncorrected
        shared += (self._level_error * uncorrected[-1]) ** 2
        size = features**2 @ self._own_scales
        own = self._own_variance * (size + offset**2 + gains @ self._own_shape @ gains)
        return gains, float(shared + own + unseen**2 * size)
