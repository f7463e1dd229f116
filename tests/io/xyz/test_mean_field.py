import numpy as np
import pytest
from pyscf import gto, scf

from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy

N2 = "N 0 0 0; N 0 0 2.0"


def lowest_by_pyscf(atoms, **options):
    field = gto.M(atom=atoms, verbose=0, **options).RHF().newton().run()
    for _ in range(10):
        orbitals, _, stable, _ = field.stability(return_status=True)
        if stable:
            break
        field.run(orbitals, field.mo_occ)
    return field.e_tot


def test_a_saddle_point_is_left_or_kept_with_a_warning(solved):
    with pytest.warns(UserWarning, match="stable one"):
        assert hartree_fock_energy(solved(N2)) == pytest.approx(-107.067295, abs=1e-6)
    with pytest.warns(UserWarning, match="saddle point"):
        assert hartree_fock_energy(solved(N2, stable=False)) == pytest.approx(-106.871504, abs=1e-6)


def test_a_symmetry_is_not_given_up_for_a_millihartree(solved):
    atoms = "O 0 0 0; O 0 0 1.21"
    symmetric = gto.M(atom=atoms, spin=2, verbose=0).RHF().run().e_tot
    with pytest.warns(UserWarning, match="It is kept"):
        assert solved(atoms, spin=2).reference_energy == pytest.approx(symmetric, abs=1e-7)
    with pytest.warns(UserWarning, match="The stable one"):
        assert solved(atoms, spin=2, stable=True).reference_energy < symmetric - 1e-3


@pytest.mark.filterwarnings("ignore:.*The stable one", "error:.*(saddle|still)")
@pytest.mark.parametrize(
    ("atoms", "options"),
    [
        (N2, {"basis": "6-31g"}),
        ("C 0 0 0; C 0 0 1.25", {}),
        ("O 0 0 0; O 0 0 2", {"spin": 2}),
        ("H 0 0 0; H 0 0 1; H 0 1 0; H 0 1 1", {}),
    ],
)
def test_no_solution_of_pyscfs_stability_analysis_is_lower(solved, atoms, options):
    energy = hartree_fock_energy(solved(atoms, stable=True, **options))
    assert energy < lowest_by_pyscf(atoms, **options) + 1e-6


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("atoms", ["H 0 0 0", "He 0 0 0", "Li 0 0 0", "O 0 0 0; H 0 0 0.97"])
@pytest.mark.parametrize("basis", ["sto-3g", "6-31g"])
def test_a_minimum_is_kept_in_silence(solved, atoms, basis):
    field = gto.M(atom=atoms, basis=basis, spin=None, verbose=0).RHF().run()
    assert hartree_fock_energy(solved(atoms, basis=basis)) == pytest.approx(field.e_tot)


def test_a_nearly_dependent_basis_loses_its_dependent_functions(solved):
    atoms, basis = "H 0 0 0; H 0 0 0.2", "aug-cc-pvtz"
    field = gto.M(atom=atoms, basis=basis, verbose=0).RHF().run()
    with pytest.warns(UserWarning, match="linearly dependent"):
        problem = solved(atoms, basis=basis)
    assert problem.num_spatial_orbitals == (np.linalg.eigvalsh(field.get_ovlp()) > 1e-6).sum() < 46
    assert hartree_fock_energy(problem) == pytest.approx(field.e_tot, abs=1e-5)


def test_no_convergence_is_an_error(solved, monkeypatch):
    monkeypatch.setattr(scf.hf.SCF, "check_convergence", lambda *_: False, raising=False)
    monkeypatch.setattr(scf.hf.SCF, "conv_tol_grad", 1e-30)
    with pytest.raises(ValueError, match="did not converge"):
        solved("Li 0 0 0; H 0 0 1.6")
