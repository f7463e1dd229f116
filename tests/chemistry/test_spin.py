import numpy as np
import pytest
from pyscf import gto

from qiskit_tt_mappers import as_problem
from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.spin import spin_overlap, spin_square_integrals
from tests.chemistry.systems import H3, hamiltonian_of, random_integrals, sector


def test_three_electrons_in_three_orbitals_are_eight_doublets_and_a_quartet():
    integrals = spin_square_integrals(np.eye(3), (1, 2))
    states = sector(3, (1, 2))
    matrix = hamiltonian_of(integrals).toarray()[np.ix_(states, states)]
    assert np.allclose(np.linalg.eigvalsh(matrix) + integrals.constant, [0.75] * 8 + [3.75])


def test_an_unrestricted_determinant_has_pyscfs_contamination():
    field = gto.M(atom=H3, spin=1, verbose=0).UHF().run()
    problem = as_problem(field)
    integrals = spin_square_integrals(spin_overlap(problem, Integrals.of(problem)), (2, 1))
    assert field.spin_square()[0] > 0.76
    assert hartree_fock_energy(integrals.to_problem()) == pytest.approx(field.spin_square()[0])


def test_unrestricted_integrals_alone_have_no_overlap():
    integrals = random_integrals(0)
    assert spin_overlap(integrals.to_problem(), integrals) is None
