import numpy as np
import pytest

from qiskit_tt_workflows import Experiment, NoisySampler
from qiskit_tt_workflows.estimation.fit.folded_means import FoldedMeans
from qiskit_tt_workflows.estimation.fit.readings import gather, gather_readout
from tests.estimation.cases import LINE, dimer_series


def means_of(**noise):
    series, operators, _ = dimer_series()
    experiment = Experiment(series[-1], operators[:4], shots=400_000, seed=1)
    experiment.submit(NoisySampler(LINE, seed=1, **noise))
    plan = experiment.plan
    readings = [gather(plan, experiment.jobs, 0)]
    return plan, FoldedMeans.of(plan, readings, gather_readout(plan, experiment.jobs))


def test_misreadings_and_conserved_sums_are_taken_out():
    plan, data = means_of(scale=3, readout_bias=1)
    assert data.readout == pytest.approx(0.94 ** (plan.terms.letters != 0).sum(axis=1), abs=0.015)
    # The first terms are the modes, and the two modes of a spin hold one particle.
    assert data.means[0, 0, 0] == pytest.approx(-data.means[0, 0, 2])
    assert np.all(np.diff(abs(data.means[0, 0, 0])) < 0)


def test_coherent_errors_show_as_scatter_between_twirls():
    assert means_of(zz_angle=0.15)[1].scatter.mean() > 5 > 2 > means_of()[1].scatter.mean()
