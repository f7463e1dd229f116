import numpy as np
import pytest
import scipy.sparse

from qiskit_tt_mappers.chemistry.energies import (
    count_determinants,
    fci_energy,
    fci_state,
    hartree_fock_energy,
    lowest_eigenvalue,
)
from tests.chemistry.systems import H3, H4, random_integrals
from tests.helpers import molecule


@pytest.mark.parametrize(("atoms", "spin", "determinants"), [(H4, 0, 36), (H3, 1, 9), (H4, 2, 16)])
def test_the_energies_are_pyscfs(atoms, spin, determinants):
    problem, exact = molecule(atoms, spin=spin)
    assert hartree_fock_energy(problem) == pytest.approx(problem.reference_energy, abs=1e-8)
    assert fci_energy(problem) == pytest.approx(exact, abs=1e-8)
    assert count_determinants(problem) == determinants


def test_too_many_determinants_give_no_fci_energy():
    assert fci_energy(random_integrals(0, 10, (5, 5), restricted=True).to_problem()) is None


@pytest.mark.parametrize(("size", "density"), [(1, 1), (20, 0.3), (300, 0.03), (300, 0)])
def test_the_lowest_eigenvalue_is_numpys(size, density):
    random = np.random.default_rng(0)
    half = random.normal(size=(size, size)) * (random.random((size, size)) < density)
    found = lowest_eigenvalue(scipy.sparse.csr_matrix(half + half.T))
    assert found == pytest.approx(np.linalg.eigvalsh(half + half.T)[0])


def test_fci_finds_the_triplet_of_oxygen_in_closed_shell_orbitals():
    energy, spin_square = fci_state(molecule("O 0 0 0; O 0 0 1.21")[0])
    assert energy == pytest.approx(molecule("O 0 0 0; O 0 0 1.21", spin=2)[1], abs=1e-7)
    assert spin_square == pytest.approx(2)
