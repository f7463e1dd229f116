import numpy as np

from qiskit_tt_workflows import Experiment
from qiskit_tt_workflows.estimation.planning.bases import modelled_spreads
from tests.estimation.cases import molecule


def test_shots_follow_the_spreads_of_the_bases():
    experiment = Experiment(*molecule()[:2], shots=10**6, seed=1)
    plan = experiment.plan
    shots = np.zeros(len(plan.bases))
    for job in experiment.jobs:
        for block in job.blocks:
            if block.state == 0:
                shots[block.basis] += block.size * job.shots
    spreads = modelled_spreads(plan.terms, plan.members, 0.95)
    variance = np.sum(spreads**2 / shots)
    assert variance < 1.1 * spreads.sum() ** 2 / shots.sum()
    assert variance < 0.9 * np.sum(spreads**2) / shots.mean()
