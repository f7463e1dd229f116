from itertools import takewhile

import numpy as np

from qiskit_tt_mappers.chemistry.energies import fci_energy
from qiskit_tt_mappers.chemistry.sparse_states import reference_of
from qiskit_tt_workflows.molecules import growth
from qiskit_tt_workflows.molecules.costs import gates_of
from qiskit_tt_workflows.molecules.race import race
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
    raced = lowest_within(race(start.integrals, [[(np.eye(6),), start.choices[0][0]]]), 15) - exact
    assert raced < 0.7 * spread
