"""The means of all terms over a folded series, ready to be extrapolated.

The readings' errors are divided out. Each term also loses its part along the conserved sums, such
as the mean filling. That part is known, and it decays far more slowly than the rest, since only
errors that change a particle number reach it. Left in, it would bend the exponential.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.fit.outcome import LEAST_SIGNAL
from qiskit_tt_workflows.estimation.fit.readings import Readings
from qiskit_tt_workflows.estimation.jobs import Setting
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, REAL

UNMEASURED = 1e12
"""The variance of a mean that has no shots, or of a twin's whose exact value is not known."""


class FoldedMeans(NamedTuple):
    """What the decay and the size of the misfit are fitted to.

    Attributes:
        folds: The folds that ran, in rising order.
        means: Of shape (points, 2, terms, folds). Axis 1 is ``REAL`` and ``ANCHOR``.
        variances: Likewise, with the scatter between twirls.
        exact: Of shape (points, terms): the twin's values without noise.
        readout: For each term, the share of it that misreadings leave.
        scatter: Of shape (points, folds): the variance between twirls over the shots' own.
    """

    folds: Array
    means: Array
    variances: Array
    exact: Array
    readout: Array
    scatter: Array

    @classmethod
    def of(
        cls, plan: EstimatePlan, series: Sequence[dict[Setting, Readings]], calibration: Readings
    ) -> "FoldedMeans":
        """From the readings of each point, and those of the circuit with no gates."""
        folds = sorted({setting.fold for readings in series for setting in readings})
        shape = (len(series), 2, len(plan.terms.classes), len(folds))
        means = np.zeros(shape)
        variances = np.full(shape, UNMEASURED)
        readout = np.maximum(calibration.means, LEAST_SIGNAL)
        scatter = np.array([[_scatter(readings, fold) for fold in folds] for readings in series])
        for point, readings in enumerate(series):
            for setting, own in readings.items():
                members = plan.members[setting.basis]
                column = folds.index(setting.fold)
                variance = _shot_variances(own) * max(1, scatter[point, column])
                means[point, setting.state, members, column] = own.means / readout[members]
                variances[point, setting.state, members, column] = variance / readout[members] ** 2
            for state in (REAL, ANCHOR):
                means[point, state] = plan.without_conserved(means[point, state])
            variances[point, ANCHOR, ~plan.points[point].known] = UNMEASURED
        return cls(
            folds=np.array(folds, float),
            means=means,
            variances=variances,
            exact=np.array([plan.without_conserved(own.values[ANCHOR]) for own in plan.points]),
            readout=readout,
            scatter=scatter,
        )


def _shot_variances(readings: Readings) -> Array:
    """Of each term's mean. One shot's worth is added, so that none is taken to be exact."""
    return (1 - readings.means**2 + 1 / readings.shots) / readings.shots


def _scatter(readings: dict[Setting, Readings], fold: int) -> float:
    """Over all terms of the real state: the variance that twirls show, over the shot noise."""
    observed = expected = 0.0
    for setting, own in readings.items():
        if (setting.state, setting.fold) == (REAL, fold) and len(set(own.twirls)) > 1:
            observed += float(np.sum(own.block_pulls**2) / (1 - np.sum(own.block_shares**2)))
            expected += float(_shot_variances(own).sum())
    return observed / expected if expected else 1.0
