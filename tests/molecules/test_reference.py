import numpy as np
import pytest

from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy
from qiskit_tt_mappers.chemistry.orbitals import rotated
from qiskit_tt_workflows.molecules import start
from tests.chemistry.systems import random_orbitals, workload


def test_hartree_fock_is_found_from_any_orbitals():
    given = workload("lih")
    found = start.choose_start(rotated(given, random_orbitals(0, given)))
    wanted = hartree_fock_energy(given.to_problem())
    for choice in found.choices[0]:
        assert hartree_fock_energy(rotated(found.integrals, choice).to_problem()) == pytest.approx(
            wanted
        )


def test_orbitals_in_another_order_do_not_trap_it_in_an_excited_determinant():
    given, order = workload("h2o"), np.array([6, 2, 5, 0, 3, 4, 1])
    found = start.choose_start(given.reordered(order, order))
    wanted = hartree_fock_energy(given.to_problem())
    assert hartree_fock_energy(found.integrals.to_problem()) == pytest.approx(wanted)
