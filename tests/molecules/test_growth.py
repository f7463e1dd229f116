from itertools import islice

import numpy as np

from qiskit_tt_workflows.molecules import growth
from tests.chemistry.systems import workload


def test_energies_fall_although_excitations_are_dropped():
    trials = list(islice(growth.grow(workload("n2_cas66"), (np.eye(6),)), 40))
    assert (np.diff([trial.energy for trial in trials]) < 0).all()
    assert min(np.diff([len(trial.angles) for trial in trials])) <= 0


def test_steps_of_several_excitations_stop_at_the_limit(monkeypatch):
    monkeypatch.setattr(growth, "_BATCH", 2)
    monkeypatch.setattr(growth, "MAX_EXCITATIONS", 12)
    trials = list(growth.grow(workload("h6"), (np.eye(6),)))
    assert len(trials[-1].angles) == 12
    assert len(trials) < 11
