import numpy as np
import pytest
from pyscf import gto, mcscf, mp
from qiskit_nature import QiskitNatureError
from qiskit_nature.second_q.algorithms.initial_points import MP2InitialPoint
from qiskit_nature.second_q.circuit.library import UCCSD
from qiskit_nature.second_q.drivers import PySCFDriver
from qiskit_nature.second_q.mappers import JordanWignerMapper
from qiskit_nature.second_q.transformers import ActiveSpaceTransformer, FreezeCoreTransformer

from qiskit_tt_mappers.chemistry.energies import fci_energy, hartree_fock_energy
from tests.helpers import molecule

LIH, H3 = "Li 0 0 0; H 0 0 1.595", "H 0 0 0; H 0 0 1; H 0 0 2"


def test_charge_spin_and_active_space(solved):
    assert fci_energy(solved(H3)) == pytest.approx(molecule(H3, spin=1)[1])
    assert solved(H3, charge=1, spin=2).num_particles == (2, 0)
    frozen = solved(LIH, basis="6-31g", active_space=(2, 3))
    field = gto.M(atom=LIH, basis="6-31g", verbose=0).RHF().run(conv_tol=1e-12)
    assert hartree_fock_energy(frozen) == pytest.approx(field.e_tot)
    assert fci_energy(frozen) == pytest.approx(mcscf.CASCI(field, 3, 2).kernel()[0])
    for options, cause in (({"spin": 0}, "spin"), ({"active_space": (2, 2)}, "active space")):
        with pytest.raises(ValueError, match=cause):
            solved(H3, **options)


@pytest.mark.parametrize(
    ("atoms", "comment", "energy"),
    [
        (
            "H 0 0 1 0 0 0; H 0 0 -1 0 0 0.735",
            "Properties=species:S:1:forces:R:3:pos:R:3",
            -1.116999,
        ),
        ("He 0 0 0; H 0 0 0.772", "charge=1", -2.841382),
    ],
)
def test_the_comment_line_counts(solved, atoms, comment, energy):
    assert hartree_fock_energy(solved(atoms, comment)) == pytest.approx(energy, abs=1e-6)


@pytest.mark.parametrize(
    "transformer", [FreezeCoreTransformer, lambda: ActiveSpaceTransformer(2, 2)]
)
def test_natures_transformers_give_what_they_do_with_its_driver(solved, transformer):
    problems = solved(LIH), PySCFDriver(LIH, conv_tol=1e-12).run()
    assert problems[0].molecule.symbols == problems[1].molecule.symbols
    assert np.allclose(problems[0].molecule.coords, problems[1].molecule.coords)
    ours, theirs = (transformer().transform(problem) for problem in problems)
    assert ours.num_particles == theirs.num_particles == (1, 1)
    assert fci_energy(ours) == pytest.approx(fci_energy(theirs))
    assert ours.orbital_energies == pytest.approx(theirs.orbital_energies, abs=1e-6)
    assert ours.second_q_ops()[1].keys() == theirs.second_q_ops()[1].keys()


def test_natures_mp2_initial_point(solved):
    problems = solved(LIH), PySCFDriver(LIH, conv_tol=1e-12).run()
    ours, theirs = MP2InitialPoint(), MP2InitialPoint()
    for point, problem in zip((ours, theirs), problems, strict=True):
        point.compute(UCCSD(6, (2, 2), JordanWignerMapper()), problem)
    assert ours.total_energy == pytest.approx(theirs.total_energy)
    assert np.linalg.norm(ours.to_numpy_array()) == pytest.approx(
        np.linalg.norm(theirs.to_numpy_array()), abs=1e-6
    )
    ours.problem = solved(LIH, active_space=(2, 5))
    field = gto.M(atom=LIH, verbose=0).RHF().run()
    assert ours.total_energy == pytest.approx(mp.MP2(field, frozen=1).run().e_tot)


@pytest.mark.parametrize(
    ("atoms", "basis", "frozen"),
    [("Li 0 0 0; Cl 0 0 2", "lanl2dz", 1), ("H 0 0 0; I 0 0 1.609", "def2-svp@4s3p2d", 4)],
)
def test_freezing_the_core_leaves_out_what_a_potential_replaced(solved, atoms, basis, frozen):
    problem = solved(atoms, basis={atoms.split()[4]: basis, "default": "sto-3g"})
    valence = FreezeCoreTransformer().transform(problem)
    assert valence.num_particles == (problem.num_alpha - frozen,) * 2
    assert valence.num_spatial_orbitals == problem.num_spatial_orbitals - frozen
    assert hartree_fock_energy(valence) == pytest.approx(problem.reference_energy)


def test_a_core_is_not_frozen_twice_nor_a_spin_changed_in_silence(solved):
    with pytest.raises(QiskitNatureError, match="molecule"):
        FreezeCoreTransformer().transform(solved(LIH, active_space=(2, 3)))
    triplet = FreezeCoreTransformer().transform(solved("N 0 0 0; H 0 0 1", spin=2))
    with pytest.warns(UserWarning, match="2 unpaired electrons"):
        hartree_fock_energy(triplet)


@pytest.mark.parametrize("space", [None, (2, 3)])
def test_the_dipole_moment_is_pyscfs(solved, space):
    problem = solved(LIH, active_space=space)
    dipole = problem.properties.electronic_dipole_moment
    axis = dipole.z_dipole.alpha["+-"].array
    total = dipole.nuclear_dipole_moment[2] - 2 * axis.diagonal()[: problem.num_alpha].sum()
    field = gto.M(atom=LIH, verbose=0).RHF().run()
    assert total == pytest.approx(field.dip_moment(unit="au", verbose=0)[2], abs=1e-5)
