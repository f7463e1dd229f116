from functools import cache

import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_workflows import diagonalize
from tests.helpers import molecule
from tests.sampling.systems import exact_shots, solved, workload
from transpiler_passes import compile_ansatz

H3 = "H 0 0 0; H 0 0 1.1; H 0 0.9 1.9"


class Unused(StatevectorSampler):
    def run(self, pubs, *, shots=None):
        raise AssertionError("a job was sent")


@cache
def compiled_for(*arguments):
    ansatz = FermionicAnsatz.uccsd(molecule(*arguments)[0])
    return compile_ansatz(ansatz, CouplingMap.from_line(6), seed=1, effort=0.03)


def bound(*arguments):
    compiled = compiled_for(*arguments)
    return compiled.with_angles([0.3] * len(compiled.ansatz.angles))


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
