import numpy as np
import pytest
from pyscf import gto, mp

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.chemistry.energies import fci_energy, hartree_fock_energy
from tests.chemistry.systems import H3, H4, energy, workload
from tests.helpers import molecule


@pytest.mark.parametrize(("atoms", "spin"), [(H4, 0), (H3, 1)])
def test_mp2_and_ccsd_angles_approach_fci(atoms, spin):
    problem, exact = molecule(atoms, spin=spin)
    errors = [
        energy(FermionicAnsatz.uccsd(problem, angles=a), problem) - exact for a in ("mp2", "ccsd")
    ]
    assert fci_energy(problem) == pytest.approx(exact)
    assert 0 < errors[1] < 5e-4 < errors[0] < (hartree_fock_energy(problem) - exact) / 3


def test_mp2_angles_give_pyscfs_correlation_energy():
    problem = molecule(H4)[0]
    ansatz = FermionicAnsatz.uccsd(problem, angles="mp2")
    slope = (
        energy(ansatz.with_angles(1e-5 * np.array(ansatz.angles)), problem)
        - hartree_fock_energy(problem)
    ) / 2e-5
    assert slope == pytest.approx(
        mp.MP2(gto.M(atom=H4, basis="sto3g", verbose=0).RHF().run()).kernel()[0], rel=1e-3
    )


def test_a_single_that_symmetry_forbids_is_exactly_zero():
    angles = FermionicAnsatz.uccsd(molecule()[0], angles="ccsd").angles
    assert angles[:2] == (0, 0) and angles[2]


def test_an_unknown_method_is_refused():
    with pytest.raises(ValueError, match="not 'cisd'"):
        FermionicAnsatz.uccsd(molecule()[0], angles="cisd")


@pytest.mark.parametrize("method", ["mp2", "ccsd"])
@pytest.mark.parametrize("scale", [1e-15, 27.2, 1e15])
def test_the_angles_do_not_depend_on_the_unit_of_energy(method, scale):
    plain, scaled = (workload("h4").scaled(factor).to_problem() for factor in (1, scale))
    expected = FermionicAnsatz.uccsd(plain, angles=method).angles
    assert FermionicAnsatz.uccsd(scaled, angles=method).angles == pytest.approx(expected, abs=1e-6)


def test_a_pyscf_without_its_private_class_gets_advice(monkeypatch):
    monkeypatch.delattr("pyscf.cc.gccsd._PhysicistsERIs")
    with pytest.raises(ImportError, match="Use MP2"):
        FermionicAnsatz.uccsd(workload("h4").to_problem(), angles="ccsd")
