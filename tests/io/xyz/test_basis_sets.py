import pytest
from pyscf import gto

from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy

HCL, HI = "H 0 0 0; Cl 0 0 1.275", "H 0 0 0; I 0 0 1.609"


@pytest.mark.parametrize(
    ("atoms", "basis", "energy"), [(HI, "def2-svp", -297.231532), (HCL, "lanl2dz", -15.276759)]
)
def test_a_basis_brings_its_core_potential(solved, atoms, basis, energy):
    field = gto.M(atom=atoms, basis=basis, ecp=basis, verbose=0).RHF().run()
    assert field.e_tot == pytest.approx(energy, abs=1e-6)
    assert hartree_fock_energy(solved(atoms, basis=basis)) == pytest.approx(energy, abs=1e-6)


@pytest.mark.parametrize(
    ("atoms", "basis", "ecp"),
    [
        (HCL, "ccECP-cc-pVDZ", "ccecp"),
        (HCL, "bfd-vdz", "bfd"),
        (HCL, "sbkjc", {"Cl": "sbkjc"}),
        (HCL, "unc-lanl2dz", {"Cl": "lanl2dz"}),
        (HCL, {"Cl": "lanl2dz@1s1p", "default": "6-31g(d,p)"}, {"Cl": "lanl2dz"}),
        ("Zn 0 0 0", "aug-cc-pVDZ-PP", "cc-pvdz-pp"),
        ("Cl 0 0 0; H 0 0 1.3; ghost-Cl 0 0 4", "lanl2dz", {"Cl": "lanl2dz"}),
    ],
)
def test_so_does_one_whose_potential_has_another_name(solved, atoms, basis, ecp):
    field = gto.M(atom=atoms, basis=basis, ecp=ecp, verbose=0).RHF().run()
    problem = solved(atoms, basis=basis, active_space=(2, 2))
    assert hartree_fock_energy(problem) == pytest.approx(field.e_tot, abs=1e-7)


def test_a_potential_can_be_named(solved):
    field = gto.M(atom=HCL, basis="lanl2dz", ecp={"Cl": "sbkjc"}, verbose=0).RHF().run()
    assert solved(HCL, basis="lanl2dz", ecp="sbkjc").reference_energy == pytest.approx(field.e_tot)


def test_a_relativistic_basis_warns(solved):
    with pytest.warns(UserWarning, match="relativistic"):
        solved("He 0 0 0", basis="cc-pvdz-dk")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"basis": "nil"}, "no basis named 'nil'"),
        ({"basis": "6-31g"}, "no basis named '6-31g' for I"),
        ({"basis": __file__}, "name of a basis"),
        ({"basis": {"I": "def2-svp"}}, "no entry for H"),
        ({"basis": {"Iodine": "def2-svp", "default": "sto-3g"}}, "neither an element"),
        ({"basis": "minao"}, "core of I"),
        ({"basis": "gth-dzvp"}, "pseudopotentials"),
        ({"ecp": "nil"}, "no core potential"),
        ({"ecp": {"H": "lanl2dz"}}, "no core potential"),
    ],
)
def test_a_refusal_names_its_cause(solved, options, cause):
    with pytest.raises(ValueError, match=cause):
        solved(HI, **options)
