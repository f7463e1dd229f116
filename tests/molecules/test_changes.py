from itertools import islice

import numpy as np
import pytest

from qiskit_tt_workflows.molecules.changes import Changes
from qiskit_tt_workflows.molecules.growth import grow
from qiskit_tt_workflows.molecules.relaxation import Trial, TruncatedTrial
from qiskit_tt_workflows.molecules.screening import pool_of
from tests.chemistry.systems import sector, workload


@pytest.fixture(scope="module")
def case():
    integrals = workload("h4")
    trial = list(islice(grow(integrals, (np.eye(4),)), 6))[-1]

    def energy(trial):
        model = TruncatedTrial(integrals, trial, sector(4, (2, 2)))
        state = model.state(trial.angles)
        return state @ model.space.apply(model.tensors, state) + integrals.constant

    return trial, Changes(integrals, trial, pool_of(4)), energy


def test_the_best_candidate_gains_about_what_it_promises(case):
    trial, changes, energy = case
    gains, angles = changes.gains(np.zeros(len(changes.candidates), int))
    c = np.argmax(gains[:, 0])
    rows = np.vstack([changes.candidates[c], trial.excitations])
    larger = Trial(rows, np.r_[angles[c, 0], trial.angles], trial.orbitals, 0)
    assert trial.energy - energy(larger) == pytest.approx(gains[c, 0], rel=0.25)


def test_a_removal_loses_about_what_was_foreseen(case):
    trial, changes, energy = case
    k = int(np.argmin(changes.losses()))
    assert energy(changes.without(k)) - trial.energy == pytest.approx(changes.losses()[k], rel=0.25)
