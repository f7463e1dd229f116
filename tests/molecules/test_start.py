import numpy as np
import pytest
from pyscf import ao2mo, gto

from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import rotated
from qiskit_tt_workflows.molecules import start
from tests.chemistry.systems import mixed, random_orbitals, workload


def test_hartree_fock_is_found_from_any_orbitals():
    given = workload("lih")
    found = start.choose_start(rotated(given, random_orbitals(0, given)))
    wanted = hartree_fock_energy(given.to_problem())
    for choice in found.choices:
        assert hartree_fock_energy(rotated(found.integrals, choice).to_problem()) == pytest.approx(
            wanted
        )


def test_degenerate_orbitals_are_lined_up_without_labels():
    """In N2 each π orbital then has one π* partner, as in the orbitals of its point group."""
    n2 = gto.M(atom="N 0 0 0; N 0 0 1.1", symmetry=True, verbose=0).RHF().run().CASCI(6, 6)
    given = Integrals((n2.get_h1eff()[0],), (ao2mo.restore(1, n2.get_h2eff(), 6),), (3, 3), 0)
    turn = np.eye(6)
    turn[3:5, 3:5] = [[0.8, 0.6], [-0.6, 0.8]]

    def partners(integrals):
        return np.sort(np.einsum("iaia->ia", integrals.two_body[0])[:3, 3:].ravel())[-2:]

    found = start.choose_start(rotated(given, (turn,)))
    assert found.amplitudes == "CCSD"
    assert np.allclose(partners(rotated(found.integrals, found.choices[0])), partners(given), 1e-3)


def test_without_pyscf_the_fallback_is_named(monkeypatch):
    def missing(*_):
        raise ImportError

    monkeypatch.setattr(start, "uccsd_angles", missing)
    found = start.choose_start(workload("h4"))
    assert found.amplitudes == "MP2"
    assert "needs PySCF" in found.notes[0]


def test_the_window_freezes_the_core_of_water(monkeypatch):
    monkeypatch.setattr(start, "WINDOW", 4)
    found = start.choose_start(mixed(workload("h2o")))
    assert (found.core, found.integrals.particles) == (3, (2, 2))
