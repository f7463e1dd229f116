from itertools import islice, takewhile

import numpy as np

from qiskit_tt_mappers.chemistry.energies import fci_energy
from qiskit_tt_mappers.chemistry.sparse_states import reference_of
from qiskit_tt_workflows.molecules import growth
from qiskit_tt_workflows.molecules.costs import gates_of
from qiskit_tt_workflows.molecules.start import choose_start
from tests.chemistry.systems import workload


def lowest_within(trials, gates):
    reference = reference_of(6, (3, 3))
    return min(
        t.energy for t in takewhile(lambda t: gates_of(t.excitations, reference) < gates, trials)
    )


def test_the_race_finds_the_bonds_of_a_stretched_chain_whichever_start_has_them():
    start = choose_start(workload("h6_stretched"))
    exact = fci_energy(start.integrals.to_problem())
    spread = lowest_within(growth.grow(start.integrals, (np.eye(6),)), 15) - exact
    raced = (
        lowest_within(growth.race(start.integrals, [(np.eye(6),), start.choices[0]]), 15) - exact
    )
    assert raced < 0.7 * spread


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
