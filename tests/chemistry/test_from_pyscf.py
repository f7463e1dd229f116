from importlib.metadata import version

import numpy as np
import pytest
from pyscf import ao2mo, dft, fci, gto, mcscf, scf
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import FermionicAnsatz, TernaryTreeMapper, adapt_vqe, as_problem
from qiskit_tt_mappers.chemistry.energies import fci_energy, hartree_fock_energy
from qiskit_tt_workflows import compile_molecule

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CHAIN = "H 0 0 0; H 0 0 0.9; H 0 0.4 1.9; H 0.3 0 3.1"


def molecule(atoms=CHAIN, basis="sto3g", **options):
    return gto.M(atom=atoms, basis=basis, verbose=0, **options)


def hubbard_ring():
    model = gto.M(verbose=0)
    model.nelectron, model.incore_anyway = 6, True
    field, hopping = scf.RHF(model), -np.roll(np.eye(6), 1, axis=0)
    repulsion = np.zeros((6,) * 4)
    np.fill_diagonal(repulsion, 2.0)
    field.get_hcore, field.get_ovlp = lambda *_: hopping + hopping.T, lambda *_: np.eye(6)
    field._eri = ao2mo.restore(8, repulsion, 6)
    return field


FIELDS = {
    "rhf": lambda: scf.RHF(molecule()),
    "rohf": lambda: scf.ROHF(molecule(spin=2)),
    "beta-rich": lambda: scf.UHF(molecule(charge=1, spin=-1)),
    "uhf": lambda: scf.UHF(molecule(charge=1, spin=1)),
    "x2c": lambda: scf.RHF(molecule("Li 0 0 0; H 0 0 1.6")).x2c(),
    "ecp": lambda: scf.RHF(
        molecule("Na 0 0 0; H 0 0 1.9", {"Na": "lanl2dz", "H": "sto3g"}, ecp={"Na": "lanl2dz"})
    ),
    "custom": hubbard_ring,
}


@pytest.mark.parametrize("kind", FIELDS)
def test_a_mean_field_gives_its_own_energy_and_fci(kind):
    field = FIELDS[kind]().run()
    orbitals = np.array(field.mo_coeff)
    problem = as_problem(field)
    assert problem.reference_energy == pytest.approx(field.e_tot, abs=1e-8)
    assert problem.num_particles == tuple(field.mol.nelec)
    assert fci_energy(problem) == pytest.approx(fci.FCI(field).kernel()[0], abs=1e-7)
    assert np.array_equal(field.mo_coeff, orbitals) and as_problem(problem) is problem


@pytest.mark.parametrize("kind", ["rhf", "uhf"])
def test_density_fitting_is_kept(kind):
    exact, fitted = FIELDS[kind]().run(), FIELDS[kind]().density_fit("weigend").run()
    assert abs(exact.e_tot - fitted.e_tot) > 1e-6
    assert hartree_fock_energy(as_problem(fitted)) == pytest.approx(fitted.e_tot, abs=1e-8)


@pytest.mark.parametrize(
    ("kind", "space"),
    [
        ("rhf", lambda field: mcscf.CASSCF(field, 2, 2)),
        ("rhf", lambda field: mcscf.CASCI(field, 3, 2).density_fit("weigend")),
        ("rohf", lambda field: mcscf.CASCI(field, 3, (2, 0))),
        ("uhf", lambda field: mcscf.UCASCI(field, 3, (1, 1), ncore=(1, 0))),
        ("x2c", lambda field: mcscf.CASCI(field, 4, 2)),
        ("custom", lambda field: mcscf.CASCI(field, 4, 4)),
    ],
)
def test_an_active_space_gives_its_own_energy(kind, space):
    if kind == "uhf" and version("pyscf").startswith("2.8."):
        pytest.skip("PySCF 2.8 solves UCASCI with the alpha core's size for both spins.")
    solved = space(FIELDS[kind]().run()).run()
    assert fci_energy(as_problem(solved)) == pytest.approx(solved.e_tot, abs=1e-7)


def test_filled_orbitals_come_first():
    field = FIELDS["rhf"]().run()
    order = [3, 0, 2, 1]
    field.mo_coeff, field.mo_occ = field.mo_coeff[:, order], field.mo_occ[order]
    assert hartree_fock_energy(as_problem(field)) == pytest.approx(field.e_tot, abs=1e-8)


def test_unrestricted_orbitals_keep_their_spin_contamination():
    field = FIELDS["uhf"]().run()
    operator = as_problem(field).properties.angular_momentum.second_q_ops()["AngularMomentum"]
    matrix = TernaryTreeMapper("jordan_wigner").map(operator).to_matrix()
    assert matrix[0b10011, 0b10011] == pytest.approx(field.spin_square()[0], abs=1e-8)


def test_kohn_sham_orbitals_span_the_same_problem():
    problem = as_problem(dft.RKS(molecule("H 0 0 0; H 0 0 0.735")).run())
    assert fci_energy(problem) == pytest.approx(-1.137306, abs=1e-6)


def test_uccsd_takes_a_mean_field():
    field = FIELDS["rhf"]().run()
    ours, direct = (FermionicAnsatz.uccsd(x, angles="mp2") for x in (as_problem(field), field))
    assert direct.occupied == (0, 1, 4, 5) and direct.angles == pytest.approx(ours.angles)


def test_adapt_vqe_and_compile_molecule_take_an_active_space():
    space = mcscf.CASCI(FIELDS["rhf"]().run(), 2, 2).run()
    assert adapt_vqe(space).occupied == (0, 2)
    line = CouplingMap.from_line(4)
    result = compile_molecule(space, line, max_gates=20, seed=1, effort=0.05, n_jobs=1)
    assert result.energy == pytest.approx(space.e_tot, abs=1e-4)


def test_what_is_left_out_is_said():
    with pytest.warns(UserWarning, match="solvent"):
        as_problem(scf.RHF(molecule("Li 0 0 0; H 0 0 1.6")).ddCOSMO().run())
    with pytest.warns(UserWarning, match="not converged"):
        as_problem(FIELDS["rhf"]().run(max_cycle=1))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (molecule, "not Mole"),
        (FIELDS["rhf"], "Call run"),
        (lambda: scf.GHF(molecule()).run(), "alpha and beta"),
        (lambda: scf.RHF(molecule()).set(mo_coeff=np.eye(101)), "active space"),
    ],
)
def test_other_objects_are_refused(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        as_problem(make())


@pytest.mark.parametrize("model", ["PCM", "ddCOSMO"])
def test_a_solvent_is_named_under_kohn_sham_too(model):
    field = dft.RKS(molecule("H 0 0 0; H 0 0 0.74"))
    field.grids.level = 0
    with pytest.warns(UserWarning, match="leaves out the solvent"):
        as_problem(getattr(field, model)().run())


def test_smearing_overrules_the_molecules_spin():
    field = dft.UKS(molecule(spin=2))
    field.grids.level = 0
    field = scf.addons.smearing(field, sigma=0.03).run()
    assert np.allclose(field.mo_occ.sum(axis=1), 2, atol=1e-3)
    assert not np.allclose(field.mo_occ, field.mo_occ.round())
    assert as_problem(field).num_particles == (2, 2)


def test_a_model_with_only_its_own_get_jk_is_refused_with_that_cause():
    field = hubbard_ring()
    repulsion, field._eri = field._eri, None
    field.get_jk = lambda mol=None, dm=None, hermi=1, *_, **__: scf.hf.dot_eri_dm(repulsion, dm)
    with pytest.raises(ValueError, match="get_jk"):
        as_problem(field.run())


def test_a_repulsion_for_each_pair_of_spins_is_read():
    field = hubbard_ring().run().to_uhf()
    nothing = np.zeros_like(field._eri)
    field._eri = (nothing, field._eri, nothing)  # Like spins never meet on a site.
    expected = fci.FCI(hubbard_ring().run()).kernel()[0]
    assert fci_energy(as_problem(field)) == pytest.approx(expected, abs=1e-7)


def test_a_model_in_tiny_units_keeps_its_integrals():
    field = hubbard_ring().run()
    expected, hopping = fci.FCI(field).kernel()[0], field.get_hcore()
    field.get_hcore = lambda *_: 1e-15 * hopping
    field._eri, field.e_tot = 1e-15 * field._eri, 1e-15 * field.e_tot
    assert fci_energy(as_problem(field)) * 1e15 == pytest.approx(expected, abs=1e-7)
