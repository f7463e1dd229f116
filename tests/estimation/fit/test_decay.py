import numpy as np
import pytest

from qiskit_tt_workflows.estimation.fit.decay import fit_decay, likeliest_values
from qiskit_tt_workflows.estimation.planning.planner import make_plan
from tests.estimation.cases import dimer_series, number
from tests.estimation.fit.synthetic import FOLDS, decaying


@pytest.mark.parametrize("rate", [0.03, 0.9])
def test_a_term_near_zero_gets_the_rate_of_the_others(rate):
    plan, data = decaying(rate, values=[0.6, -0.7, 0.5, 0.0])
    rates = fit_decay(plan, data).rates
    assert rates == pytest.approx(np.full(rates.shape, rate), rel=0.15)
    assert likeliest_values(data, np.full(rates.shape, rate))[0, 0] == pytest.approx(data.exact[0])


def test_a_kind_of_term_that_seems_to_decay_slowly_gets_the_common_rate():
    plan = make_plan(dimer_series()[0][-1:], [number(0, 1)])
    is_pair = (plan.terms.letters != 0).sum(axis=1) == 2
    exact = np.where(is_pair, 0.8, 0.15)[None]
    left = np.exp(-np.outer(np.where(is_pair, 0.4, 0.02), FOLDS))
    means = np.stack([exact, exact], axis=1)[..., None] * left
    data = decaying(0)[1]._replace(means=means, variances=np.full(means.shape, 1e-5), exact=exact)
    rates = fit_decay(plan, data).rates[0, 0]
    assert rates[~is_pair].min() > 0.4 * rates[is_pair].max() > 0.1
