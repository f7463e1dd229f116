"""The means of a folded series, made by formula."""

import numpy as np

from qiskit_tt_workflows.estimation.fit.folded_means import FoldedMeans
from qiskit_tt_workflows.estimation.planning.planner import make_plan
from tests.estimation.cases import dimer_series, number

FOLDS = np.array([1.0, 2.0, 3.0])


def decaying(rate, values=0.6, twin_offset=0.0):
    """A plan of four occupations, and means that decay exactly exponentially from some values."""
    plan = make_plan(dimer_series()[0][-1:], [number(0)])
    exact = np.broadcast_to(values, (1, 4))
    means = np.stack([exact, exact + twin_offset], axis=1)[..., None] * np.exp(-rate * FOLDS)
    data = FoldedMeans(
        folds=FOLDS,
        means=means,
        variances=np.full(means.shape, 1e-6),
        exact=exact,
        readout=np.ones(4),
        scatter=np.ones((1, 3)),
    )
    return plan, data
