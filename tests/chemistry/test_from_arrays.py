import numpy as np
import pytest
from pyscf import gto

from qiskit_tt_mappers import as_problem
from qiskit_tt_mappers.chemistry.energies import fci_energy
from tests.chemistry.systems import workload

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def arrays():
    given = workload("h4")
    return given.one_body[0], given.two_body[0], given.constant


def test_arrays_are_a_problem_and_stay_the_callers():
    one_body, two_body, constant = arrays()
    problem = as_problem((one_body, two_body, constant), num_particles=(2, 2))
    one_body[:] = 0
    assert fci_energy(problem) == pytest.approx(fci_energy(workload("h4").to_problem()))


def test_ffsims_molecule_is_a_problem():
    ffsim = pytest.importorskip("ffsim")
    field = gto.M(atom="Li 0 0 0; H 0 0 1.6", verbose=0).RHF().run()
    problem = as_problem(ffsim.MolecularData.from_scf(field, active_space=range(1, 5)))
    assert problem.reference_energy == pytest.approx(field.e_tot, abs=1e-8)
    assert fci_energy(problem) == pytest.approx(field.CASCI(4, 2).run().e_tot, abs=1e-7)


@pytest.mark.parametrize(
    "kind", ["molecular", "molecular_unrestricted", "diagonal_coulomb", "double_factorized"]
)
def test_each_of_ffsims_hamiltonians_keeps_its_lowest_energy(kind):
    ffsim = pytest.importorskip("ffsim")
    name = kind.replace("molecular_unrestricted", "molecular") + "_hamiltonian"
    name += "_unrestricted" if "unrestricted" in kind else ""
    hamiltonian = getattr(ffsim.random, f"random_{name}")(3, seed=1)
    matrix = ffsim.linear_operator(hamiltonian, norb=3, nelec=(2, 1)) @ np.eye(9, dtype=complex)
    found = fci_energy(as_problem(hamiltonian, num_particles=(2, 1)))
    assert found == pytest.approx(np.linalg.eigvalsh(matrix)[0])


def test_the_physicists_order_gets_a_warning():
    one_body, two_body, _ = arrays()
    with pytest.warns(UserWarning, match="physicists"):
        as_problem((one_body, two_body.transpose(0, 2, 1, 3)), num_particles=(2, 2))


@pytest.mark.parametrize(
    ("system", "particles", "cause"),
    [
        (arrays(), None, "how many electrons"),
        (arrays(), (5, 1), "do not fit in 4 orbitals"),
        (arrays(), 4, "a pair"),
        ((np.eye(4), np.zeros((10, 10))), (2, 2), "ao2mo.restore"),
        (("h", "g"), (2, 2), "arrays"),
        (workload("h4").to_problem(), (3, 1), "Leave the argument out"),
    ],
)
def test_bad_integrals_are_refused_with_their_cause(system, particles, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        as_problem(system, num_particles=particles)
