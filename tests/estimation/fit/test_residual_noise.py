import numpy as np

from qiskit_tt_workflows.estimation.fit.decay import fit_decay
from qiskit_tt_workflows.estimation.fit.residual_noise import fit_residual_noise
from tests.estimation.fit.synthetic import FOLDS, decaying


def misfit(twin_offset):
    """The stated variance of a linear extrapolation."""
    plan, data = decaying(0.2, twin_offset=twin_offset)
    noise = fit_residual_noise(data, fit_decay(plan, data))
    one = np.ones(1)
    (matrix,) = noise.covariances(
        FOLDS, rates=0.2 * one, rate_errors=0 * one, norms=one, signals=one / 3
    )
    return [1.5, 0, -0.5] @ matrix @ [1.5, 0, -0.5]


def test_a_twin_that_extrapolates_to_a_wrong_value_widens_the_errors():
    assert misfit(twin_offset=-0.06) > 10 * misfit(twin_offset=0) > 0
