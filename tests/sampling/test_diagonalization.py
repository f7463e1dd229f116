import json
import sys
from functools import partial

import numpy as np
import pytest
from pyscf import fci
from qiskit.primitives import BitArray, StatevectorSampler
from qiskit.transpiler import CouplingMap
from qiskit_addon_sqd.fermion import SCIState
from qiskit_nature.second_q.drivers import MethodType, PySCFDriver
from qiskit_nature.second_q.operators import FermionicOp
from qiskit_nature.second_q.problems import ElectronicBasis

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_workflows import diagonalize
from qiskit_tt_workflows.sampling import diagonalization
from tests.chemistry.systems import random_integrals
from tests.helpers import molecule
from tests.sampling.systems import (
    active_space,
    bound,
    compiled_for,
    determinant,
    every_determinant,
    exact_shots,
    solved,
    workload,
)
from transpiler_passes import compile_ansatz

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
H3 = "H 0 0 0; H 0 0 1.1; H 0 0.9 1.9"


class Unused(StatevectorSampler):
    def run(self, pubs, *, shots=None):
        raise AssertionError("a job was sent")


@pytest.mark.parametrize("arguments", [(), (H3, 0, 1)], ids=["closed", "open"])
def test_a_circuit_that_reaches_every_string_gives_fci(arguments):
    problem, exact = molecule(*arguments)
    result = diagonalize(problem, bound(*arguments), StatevectorSampler(seed=1), shots=500)
    assert result.energy == pytest.approx(exact, abs=1e-8)
    assert result.valid_fraction == 1 and result.size == result.full_size
    assert result.samples.num_shots == 500


def test_readings_and_occupations_taken_before_give_the_same():
    problem, compiled = molecule(H3, 0, 1)[0], bound(H3, 0, 1)
    readings = StatevectorSampler(seed=1).run([compiled.measured()]).result()[0].data.meas
    first = diagonalize(problem, compiled, samples=readings.get_counts(), max_strings=2, seed=1)
    again = diagonalize(problem, samples=first.samples, max_strings=2, seed=1)
    assert first.valid_fraction == 1 and first.shape == (2, 2)
    assert str(first) == str(again) and "2 × 2 of 9 determinants" in str(first)


@pytest.mark.parametrize(("particles", "cap"), [((7, 7), 14), ((7, 6), (10, 16))])
def test_good_samples_lie_between_the_controls(particles, cap):
    rows = exact_shots("n2", 2000, particles=particles, flips=0.01)
    before = rows.copy()
    problem = workload("n2", particles).to_problem()
    result = diagonalize(problem, samples=rows, max_strings=cap, rounds=3, seed=1)
    assert result.shape == (cap if isinstance(cap, tuple) else (cap, cap))
    assert solved("n2", particles)[0] < result.classical < result.energy < result.random - 0.01
    assert 0.7 < result.valid_fraction < 0.9 and (rows == before).all()
    assert np.allclose(result.occupancies.sum(axis=1), particles)


def test_the_controls_shrink_to_the_sampled_size():
    problem = workload("n2").to_problem()
    result = diagonalize(problem, samples=exact_shots("n2", 30), seed=1)
    assert 1 < result.shape[0] < 10
    assert min(result.classical, result.random) > solved("n2")[0] + 0.015


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shots": 0}, "shots must be from 1"),
        ({"rounds": 1.5}, "rounds must be an integer"),
        ({"max_strings": (1, 2)}, "one max_strings"),
        ({"samples": {"0101": 1}}, "either a sampler"),
        ({"sampler": None}, "either a sampler"),
        ({"sampler": "fake_fez"}, "BaseSamplerV2"),
        ({"compiled": None}, "CompiledAnsatz"),
        ({"compiled": []}, "is empty"),
        ({"spin": 0.5}, "can have 0, 1, not 0.5"),
        ({"roots": 5}, "cannot hold 5 roots"),
        ({"seed": -1}, "seed"),
        ({"bit_order": "middle"}, "bit_order"),
    ],
)
def test_bad_arguments_send_no_job(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        diagonalize(molecule()[0], **{"compiled": bound(), "sampler": Unused(), **options})


def test_a_circuit_that_does_not_fit_sends_no_job():
    with pytest.raises(ValueError, match="unbound"):
        diagonalize(molecule()[0], compiled_for(), Unused())
    with pytest.raises(ValueError, match="made for"):
        diagonalize(workload("h2", (2, 0)).to_problem(), bound(), Unused())


def test_too_large_a_subspace_is_refused():
    problem = Integrals((np.eye(14),), (np.zeros((14,) * 4),), (7, 7), 0.0).to_problem()
    with pytest.raises(ValueError, match="Lower max_strings"):
        diagonalize(problem, samples={"0" * 28: 1}, max_strings=2000)


def test_stretched_nitrogen_ends_in_its_lowest_state_not_in_the_quintet_just_above():
    integrals = active_space("N 0 0 0; N 0 0 3.2", 6, 6)
    result = diagonalize(integrals.to_problem(), samples=every_determinant(integrals))
    assert result.energy == pytest.approx(-107.437381, abs=1e-6)
    assert result.spin_square == pytest.approx(fci.spin_square(result.amplitudes, 6, (3, 3))[0])


def test_the_amplitudes_give_the_energy_in_the_addon():
    integrals = active_space("O 0 0 0; H 0 0 0.97", 6, 9, spin=1)
    result = diagonalize(integrals.to_problem(), samples=every_determinant(integrals))
    state = SCIState(result.amplitudes, *result.strings, norb=6, nelec=integrals.particles)
    one, two = (state.rdm(rank, spin_summed=True) for rank in (1, 2))
    energy = np.sum(one * integrals.one_body[0]) + np.sum(two * integrals.two_body[0]) / 2
    assert energy + integrals.constant == pytest.approx(result.energy, abs=1e-8)


def test_each_root_of_a_spin_stands_beside_both_controls():
    given = workload("h6")
    arrays = (*given.one_body, *given.two_body, 6, (4, 2))
    triplets, vectors = fci.direct_spin1.kernel(*arrays, nroots=2, ecore=given.constant)
    assert [fci.spin_square(v, 6, (4, 2))[0] for v in vectors] == pytest.approx([2, 2])
    rows, options = every_determinant(given), {"spin": 1, "roots": 2, "seed": 1}
    whole = diagonalize(given.to_problem(), samples=rows, **options)
    assert whole.energies == pytest.approx(triplets, abs=1e-8)
    part = diagonalize(given.to_problem(), samples=rows, max_strings=16, **options)
    for root, exact in zip(part.roots, triplets, strict=True):
        assert root.spin_square == pytest.approx(2, abs=0.1)
        assert exact < root.classical < exact + 0.02
    assert sum(root.classical for root in part.roots) <= sum(root.random for root in part.roots)
    assert "root 1" in str(part)


def test_a_subspace_without_the_spin_says_so():
    with pytest.warns(UserWarning, match="only 0 of the 1 states of spin 1"):
        result = diagonalize(molecule()[0], samples={"0101": 5}, spin=1)
    assert result.spin_square == pytest.approx(0) and result.random == np.inf


def test_unrestricted_orbitals_give_the_spin_through_their_overlap():
    problem = PySCFDriver(H3, spin=1, method=MethodType.UHF).run()
    result = diagonalize(problem, bound(H3, 0, 1), StatevectorSampler(seed=1), spin=0.5, roots=8)
    assert [root.spin_square for root in result.roots] == pytest.approx([0.75] * 8)
    without = random_integrals(0).to_problem()
    assert diagonalize(without, samples={"001011": 1}).spin_square is None
    with pytest.raises(ValueError, match="overlap"):
        diagonalize(without, samples={"001011": 1}, spin=0.5)


@pytest.mark.parametrize("scale", [1e-15, 27.2114, 1e15])
def test_the_result_does_not_depend_on_the_unit_of_energy(scale):
    rows, options = exact_shots("h6", 200, flips=0.02), {"max_strings": 18, "rounds": 2, "seed": 1}
    plain, scaled = (
        diagonalize(workload("h6").scaled(s).to_problem(), samples=rows, **options)
        for s in (1, scale)
    )
    for name in ("energy", "random", "classical"):
        assert getattr(scaled, name) / scale == pytest.approx(getattr(plain, name), abs=1e-7)


def test_circuits_with_mappings_of_their_own_are_pooled():
    problem, exact = molecule()
    circuits = [determinant(4, [0, 2]), determinant(4, [1, 3])]
    pooled = diagonalize(problem, circuits, StatevectorSampler(seed=1), shots=1e2)
    assert pooled.energy == pytest.approx(exact)
    assert pooled.samples.get_counts() == {"0101": 50, "1010": 50}
    results = StatevectorSampler().run([c.measured() for c in circuits], shots=3).result()
    for samples in (results, [pub.data.meas for pub in results]):
        assert diagonalize(problem, circuits, samples=samples).energy == pytest.approx(exact)
    with pytest.raises(ValueError, match="one entry for each"):
        diagonalize(problem, circuits, samples=results[0].data.meas)


def test_an_impurity_model_on_48_modes_is_solved_from_its_integrals():
    size = 24
    one_body = -np.eye(size, k=1) - np.eye(size, k=-1)
    one_body[0, 0] = -5
    two_body = np.zeros((size,) * 4)
    two_body[0, 0, 0, 0] = 10
    circuits = []
    for mode in range(1, size):
        hop = FermionicOp({f"+_{mode} -_0": 1j, f"+_0 -_{mode}": -1j}, 2 * size)
        ansatz = FermionicAnsatz(2 * size, [0, size], [hop], [0.7])
        circuits.append(compile_ansatz(ansatz, CouplingMap.from_line(2), seed=1, effort=0))
    result = diagonalize((one_body, two_body), circuits, StatevectorSampler(seed=1), shots=1000)
    # One electron of each spin: h ⊗ 1 + 1 ⊗ h, and the repulsion where both are on the impurity.
    matrix = np.kron(one_body, np.eye(size)) + np.kron(np.eye(size), one_body)
    matrix[0, 0] += 10
    assert result.energy == pytest.approx(np.linalg.eigvalsh(matrix)[0], abs=1e-8)


def test_integrals_that_make_no_hamiltonian_are_refused():
    driver = PySCFDriver()
    driver.run_pyscf()
    with pytest.raises(ValueError, match="orthonormal"):
        diagonalize(driver.to_problem(basis=ElectronicBasis.AO), bound(), Unused())
    with pytest.raises(ValueError, match="not Hermitian"):
        diagonalize((np.eye(2, k=1), np.zeros((2,) * 4)), bound(), Unused())


def test_no_valid_shot_gets_a_warning():
    with pytest.warns(UserWarning, match="none of the 7 shots"):
        diagonalize(molecule()[0], samples={"1111": 7})


def test_the_other_order_of_bits_or_spins_is_named_and_can_be_given():
    problem, rows = workload("lih").to_problem(), exact_shots("lih", 2000)
    solve = partial(diagonalize, problem, rounds=1, seed=1)
    expected = solve(samples=rows).energy
    reversed_rows = BitArray.from_bool_array(rows, order="little").to_bool_array()
    interleaved = rows.reshape(-1, 2, 6).transpose(0, 2, 1).reshape(-1, 12)
    for samples, name, value in [
        (reversed_rows, "bit_order", "big"),
        (interleaved, "spin_order", "interleaved"),
    ]:
        with pytest.warns(UserWarning) as caught:
            solve(samples=samples)
        assert any(f'{name}="{value}"' in str(warning.message) for warning in caught)
        assert solve(samples=samples, **{name: value}).energy == expected


def test_it_needs_no_pyscf(monkeypatch):
    problem, rows = workload("h6").to_problem(), every_determinant(workload("h6"))
    expected = solved("h6")[0]
    for name in [name for name in sys.modules if name.partition(".")[0] == "pyscf"]:
        monkeypatch.setitem(sys.modules, name, None)
    assert diagonalize(problem, samples=rows).energy == pytest.approx(expected)


@pytest.mark.parametrize("failure", [MemoryError, KeyboardInterrupt])
def test_a_failure_after_the_job_keeps_the_shots(failure, monkeypatch, tmp_path):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(diagonalization, "recover", fail)
    with pytest.warns(UserWarning, match=tmp_path.name), pytest.raises(failure) as caught:
        diagonalize(molecule()[0], bound(), StatevectorSampler(seed=1), shots=300)
    (path,) = tmp_path.iterdir()
    assert json.loads(path.read_text()) == caught.value.samples.get_counts()
    assert caught.value.samples.num_shots == 300
