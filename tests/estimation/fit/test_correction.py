import numpy as np

from qiskit_tt_workflows import Experiment, NoisySampler, estimate
from tests.estimation.cases import LINE, molecule


def test_twins_that_disagree_with_each_other_widen_the_error():
    experiment = Experiment(*molecule()[:2], shots=10**6, seed=1)
    before, plan = experiment.run(NoisySampler(LINE, seed=1)), experiment.plan
    factors = np.array([1.2, 0.8, 0.85, 1.15])[:, None]
    (point,) = plan.points
    point.values[2:] = plan.baseline(point) + factors * (point.values[2:] - plan.baseline(point))
    after = experiment.run()
    assert after.misfit > 4 * before.misfit
    assert after.error**2 - before.error**2 > after.misfit**2 / 2


def test_probes_remove_the_bias_that_the_anchor_leaves():
    compiled, hamiltonian, truth = molecule()
    sampler = NoisySampler(LINE, seed=1, scale=3)
    both, alone = (
        estimate(compiled, hamiltonian, sampler, shots=4 * 10**6, seed=1, without=without)
        for without in ([], ["probes"])
    )
    assert abs(both.value - truth) < 2 * both.error and both.misfit < alone.misfit
    assert abs(both.value - truth) < abs(alone.value - truth) / 2
