"""What the probes' misses say about the errors of the fitted damping.

The misses are put down to relative errors: some that every state shares, which can be corrected,
and some of each state's own, which cannot. Both kinds have a part for each class of terms and a
part that is common to all, and a state's own also has an offset. The model is Gaussian, and is
averaged over the sizes of the two kinds.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array

_SHARED, _OWN = 0.08, 0.04
"""Prior medians of the two kinds of relative error, as shares of the noise's strength."""
_OWN_COMMON = 0.7
"""The size of a state's own error that is common to all classes, relative to one class's."""
_GRID = np.linspace(-2.5, 2.5, 11)
"""The logarithms of their sizes over those medians, whose prior is a standard normal."""


class Probes(NamedTuple):
    """An entry for each pair of a probe and a basis.

    Attributes:
        expected: The signal that it should show, in each class.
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
    """The posterior of the shared errors.

    Args:
        probes: The data.
        strength: Of the noise, which scales the priors.
        doubt: The relative error of the fitted damping's level. It is wide if no probe showed it.
    """

    def __init__(self, probes: Probes, strength: float, doubt: float) -> None:
        totals, self._misses, self._doubt = probes.expected.sum(axis=1), probes.misses, doubt
        self._features = features = np.column_stack([probes.expected, totals])
        self._scales = np.append(np.ones(probes.expected.shape[1]), _OWN_COMMON**2)
        same = probes.states[:, None] == probes.states
        self._own = (features * self._scales) @ features.T * same + np.diag(probes.offsets**2)
        logs = np.array(np.meshgrid(_GRID, _GRID)).reshape(2, -1)
        shared, own = (strength * np.array([[_SHARED], [_OWN]]) * np.exp(logs)) ** 2
        covariances = (
            np.multiply.outer(shared, features @ features.T)
            + np.multiply.outer(own, self._own)
            + doubt**2 * np.outer(totals, totals)
            + np.diag(probes.noise + 1e-14 * self._own.max(initial=0) + 1e-100)
        )
        inverses = np.linalg.inv(covariances)
        costs = np.linalg.slogdet(covariances)[1] + inverses @ self._misses @ self._misses
        costs += (logs**2).sum(axis=0)
        chances = np.exp((costs.min() - costs) / 2)
        chances /= chances.sum()
        self._sizes = chances @ shared, chances @ own
        # From the misses to the shared errors: one for each class, and then the common one.
        self._gain = features.T @ np.tensordot(chances * shared, inverses, 1)
        self._gain[-1] += doubt**2 * totals @ np.tensordot(chances, inverses, 1)

    def relative_errors(self) -> Array:
        """For each class, the share by which its signal exceeds what its damping predicts."""
        errors = self._gain @ self._misses
        return errors[:-1] + errors[-1]

    def uncertainty(self, signal: Array, offset: float, unseen: float) -> tuple[Array, float]:
        """For a signal in each class: each miss's weight in its correction, and the misfit².

        ``unseen`` is a relative error that the signal's state has on top of any probe's.
        """
        features = np.append(signal, signal.sum())
        gains = features @ self._gain
        rest, (shared, own) = features - gains @ self._features, self._sizes
        size = features**2 @ self._scales
        unshared = own * (size + offset**2 + gains @ self._own @ gains) + unseen**2 * size
        return gains, float(shared * rest @ rest + (self._doubt * rest[-1]) ** 2 + unshared)
