import numpy as np

from qiskit_tt_workflows import Experiment, NoisySampler
from qiskit_tt_workflows.estimation.jobs import READOUT_FOLD, spent
from tests.estimation.cases import LINE, dimer_series


def test_a_series_shares_one_job_whose_flips_are_undone():
    experiment = Experiment(*dimer_series()[:2], shots=30_000, seed=1)
    experiment.submit(NoisySampler(LINE, seed=1, scale=0))
    (job,) = experiment.jobs
    assert sum(len(values) for _, values in job.pubs(experiment.plan)) == job.circuits
    assert spent([job]) == job.circuits * job.shots
    # Without gates every qubit is 0, although half of them were flipped before their reading.
    empty = [samples for block, samples in job.readings() if block.fold == READOUT_FOLD]
    assert empty and not np.any(empty) and job.samples[0].any() | job.samples[1].any()
