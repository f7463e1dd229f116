import numpy as np
import pytest
from pyscf import fci, gto
from qiskit.primitives import StatevectorSampler
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.drivers import MethodType, PySCFDriver
from qiskit_nature.second_q.problems import ElectronicBasis
from qiskit_nature.second_q.transformers import ActiveSpaceTransformer, FreezeCoreTransformer

from qiskit_tt_mappers import as_problem, get_device
from qiskit_tt_mappers.chemistry.energies import fci_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_workflows import compile_molecule, diagonalize
from qiskit_tt_workflows.molecules import start
from tests.chemistry.systems import mixed, random_integrals, workload
from tests.helpers import molecule
from transpiler_passes import CompiledAnsatz
from transpiler_passes.qiskit_io.simulation import expectation_value

DEVICE = CouplingMap.from_line(14)
LIH = "Li 0 0 0; H 0 0 1.6"


def build(problem, budget, device=DEVICE, seed=1):
    return compile_molecule(problem, device, max_gates=budget, seed=seed, effort=0.03, n_jobs=1)


def value(compiled, operator):
    return expectation_value(compiled.circuit, compiled.observable(operator))


def checked(given, budget, device=DEVICE):
    """Compiles, checks all that holds for any problem, and returns the error with the result."""
    before = given.second_q_ops()
    problem, compiled = result = build(given, budget, device)
    compiled.verify(device)
    assert compiled.two_qubit_gates <= budget
    main, others = problem.second_q_ops()
    constant, exact = sum(problem.hamiltonian.constants.values()), fci_energy(given)
    assert value(compiled, main) + constant == pytest.approx(result.energy, abs=1e-9)
    assert value(compiled, result.hamiltonian) == pytest.approx(result.energy, abs=1e-9)
    if "AngularMomentum" in others:
        spin_square = value(compiled, others["AngularMomentum"])
        assert result.spin_square == pytest.approx(spin_square, abs=1e-8)
    number = others["ParticleNumber"]
    assert value(compiled, number @ number) == pytest.approx(sum(given.num_particles) ** 2)
    assert fci_energy(problem) == pytest.approx(exact, abs=1e-8)
    assert exact - 1e-9 <= result.energy <= result.prediction.reference_energy + 1e-9
    assert given.second_q_ops() == before
    return result.energy - exact, result


def test_a_budget_of_0_gives_hartree_fock_in_the_given_orbitals():
    given = molecule(LIH)[0]
    result = checked(given, 0)[1]
    assert result._fields == ("problem", "compiled")
    assert result.energy == pytest.approx(given.reference_energy)
    assert not result.compiled.ansatz.generators
    assert result.problem is not given
    assert result.problem.hamiltonian.second_q_op().equiv(given.hamiltonian.second_q_op())


def test_one_gate_solves_h2():
    assert checked(molecule()[0], 1)[0] < 1e-9


def test_a_larger_budget_is_not_worse():
    problem = workload("h4").to_problem()
    energies = [build(problem, budget).energy for budget in (0, 1, 2, 3, 5, 9, 14, 20, 45)]
    assert (np.diff(energies) <= 1e-10).all()
    assert len(set(energies)) > 5


def test_a_generous_budget_ends_at_fci_and_says_so():
    error, result = checked(workload("h4").to_problem(), 10**6)
    assert error < 1e-6
    assert "No further excitation" in result.prediction.notes[-1]


def test_one_seed_gives_one_result():
    first, second = (build(workload("h4").to_problem(), 20, seed=5) for _ in range(2))
    assert first.compiled.circuit == second.compiled.circuit
    assert first.energy == second.energy
    gates, energies = np.transpose(first.prediction.curve)
    assert (gates[-1], energies[-1]) == (first.compiled.two_qubit_gates, first.energy)
    assert (np.diff(energies) < 0).all()


def test_orbitals_that_are_mixed_at_random_cost_nothing():
    plain = checked(workload("n2_cas66").to_problem(), 25, get_device("heron"))[0]
    assert plain < 0.025  # Hartree-Fock is 0.125 off.
    assert checked(mixed(workload("n2_cas66")).to_problem(), 25)[0] < 0.025


def test_the_dipole_of_a_transformed_problem_is_that_of_fci():
    driver = PySCFDriver(LIH, basis="sto3g")
    given = FreezeCoreTransformer().transform(driver.run())
    error, (problem, compiled) = checked(given, 30)
    assert error < 1e-6
    dipole = problem.properties.electronic_dipole_moment
    core = dipole.constants["FreezeCoreTransformer"][2]
    active = driver._calc.CASCI(5, 2).run()
    wanted = np.sum(active.make_rdm1() * driver._mol.intor("int1e_r")[2])
    assert value(compiled, dipole.second_q_ops()["ZDipole"]) + core == pytest.approx(
        wanted, abs=2e-3
    )


@pytest.mark.parametrize("method", ["ROHF", "UHF"])
def test_an_open_shell_reaches_its_doublet(method):
    atoms = "H 0 0 0; H 0 0 1.1; H 0 0.3 2.3"
    given = PySCFDriver(atoms, basis="sto3g", spin=1, method=MethodType[method]).run()
    error, (problem, compiled) = checked(given, 60)
    assert error < 1e-6
    assert value(compiled, problem.second_q_ops()[1]["AngularMomentum"]) == pytest.approx(
        0.75, abs=1e-3
    )


def test_a_stretched_bond_names_its_fallback():
    given = ActiveSpaceTransformer(6, 6).transform(PySCFDriver("N 0 0 0; N 0 0 2.4").run())
    error, result = checked(given, 20)
    assert error < 0.02
    assert result.prediction.amplitudes == "MP2"
    assert "CCSD failed" in result.prediction.notes[0]


def test_a_window_leaves_a_core_and_the_last_orbitals_alone(monkeypatch):
    monkeypatch.setattr(start, "WINDOW", 4)
    error, result = checked(mixed(workload("h2o")).to_problem(), 10)
    assert error < 0.6 * (result.prediction.reference_energy - result.energy + error)
    assert "4 most correlated of the 7" in result.prediction.notes[0]


@pytest.mark.parametrize("particles", [(1, 0), (0, 2), (3, 3), (3, 1), (0, 0), (1, 2)])
def test_any_filling_of_any_integrals(particles):
    checked(random_integrals(0, 3, particles, restricted=True).to_problem(), 6)


def test_one_orbital_and_complex_integrals():
    assert checked(random_integrals(0, 1, (1, 1)).to_problem(), 5)[0] < 1e-9
    result = checked(random_integrals(0, imaginary=0.1).to_problem(), 5)[1]
    assert "complex" in result.prediction.notes[0]


def test_a_pyscf_object_is_a_problem():
    field = gto.M(atom="H 0 0 0; H 0 0 0.74", basis="6-31g", verbose=0).RHF().run()
    assert build(field, 10).energy == pytest.approx(fci.FCI(field).kernel()[0], abs=1e-7)


@pytest.mark.parametrize(
    ("budget", "error"), [(-1, ValueError), (2.5, TypeError), (True, TypeError)]
)
def test_a_bad_budget_is_refused(budget, error):
    with pytest.raises(error, match="max_gates"):
        build(molecule()[0], budget)


def test_problems_that_would_give_a_wrong_answer_are_refused():
    atomic = PySCFDriver()
    atomic.run_pyscf()
    with pytest.raises(ValueError, match="orthonormal"):
        build(atomic.to_problem(basis=ElectronicBasis.AO), 5)
    for entry in (1.0, np.nan):
        skew = Integrals((np.array([[0, entry], [0, 0]]),), (np.zeros((2,) * 4),), (1, 1), 0)
        with pytest.raises(ValueError, match=r"Hermitian|finite"):
            build(skew.to_problem(), 5)
    with pytest.raises(ValueError, match=r"do not fit|electrons"):
        build(random_integrals(0, 2, (3, 1)).to_problem(), 5)


def test_a_device_with_few_qubits_gets_the_excitations_that_they_span():
    error, result = checked(workload("h4").to_problem(), 100, CouplingMap.from_line(3))
    assert len(result.compiled.ansatz.angles) > 3
    assert error < 0.012  # Hartree-Fock is 0.041 off.


def test_the_hamiltonian_in_the_given_orbitals_is_refused_also_after_saving(tmp_path):
    given = workload("h4").to_problem()
    result = build(given, 10)
    result.compiled.save(tmp_path / "f")
    for compiled in (result.compiled, CompiledAnsatz.load(tmp_path / "f")):
        with pytest.raises(ValueError, match="other orbitals"):
            compiled.observable(given.hamiltonian.second_q_op())
        with pytest.raises(ValueError, match="other orbitals"):
            diagonalize(given, compiled, StatevectorSampler())
    sampled = diagonalize(result, sampler=StatevectorSampler(seed=1), seed=1)
    assert sampled.energy < result.energy + 1e-4


def chain(seed):
    """Three hydrogen atoms with random bonds and bends."""
    places = np.cumsum(np.random.default_rng(seed).uniform([0, 0, 0.8], [0.5, 0.5, 1.5], (3, 3)), 0)
    field = gto.M(atom=[("H", place) for place in places], spin=1, verbose=0).ROHF().run()
    return Integrals.of(as_problem(field)), fci.FCI(field).kernel()[0]


# Rounding decides between equal excitations, so only the end of the search is the same throughout.
@pytest.mark.parametrize(("seed", "scale"), [(0, 1e-15), (1, 27.2114), (2, 1e15)])
def test_the_state_does_not_depend_on_the_unit_of_energy(seed, scale):
    given, exact = chain(seed)
    result = build(given.scaled(scale).to_problem(), 60)
    assert result.energy / scale == pytest.approx(exact, abs=1e-6)
    assert value(result.compiled, result.hamiltonian / scale) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_state_does_not_depend_on_the_numbering_of_the_orbitals(seed):
    given, exact = chain(seed)
    order = np.roll(np.random.default_rng(seed).permutation(3), seed)
    result = checked(given.reordered(order, order).to_problem(), 60)[1]
    assert result.energy == pytest.approx(exact, abs=1e-6)


def test_progress_is_shown_when_it_is_asked_for(capsys):
    compile_molecule(molecule()[0], DEVICE, max_gates=1, effort=0.03, progress=True)
    assert "Seeking the best state" in capsys.readouterr().err
