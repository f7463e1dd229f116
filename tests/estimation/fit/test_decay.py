import numpy as np
import pytest

from qiskit_tt_workflows.estimation.fit.decay import fit_decay, likeliest_values
from tests.estimation.fit.synthetic import decaying


@pytest.mark.parametrize("rate", [0.03, 0.9])
def test_a_term_near_zero_gets_the_rate_of_the_others(rate):
    plan, data = decaying(rate, values=[0.6, -0.7, 0.5, 0.0])
    rates = fit_decay(plan, data).rates
    assert rates == pytest.approx(np.full(rates.shape, rate), rel=0.15)
    assert likeliest_values(data, np.full(rates.shape, rate))[0, 0] == pytest.approx(data.exact[0])
