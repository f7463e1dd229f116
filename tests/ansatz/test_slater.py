from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit_nature.second_q.operators import FermionicOp
from scipy.stats import ortho_group, unitary_group

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.ansatz import slater
from tests.evolutions import distance, formula_state
from tests.helpers import seeds


def determinant_state(orbitals):
    """The amplitude of each set of modes is a minor of the orbitals."""
    size, particles = orbitals.shape
    vector = np.zeros(2**size, complex)
    for modes in combinations(range(size), particles):
        vector[sum(1 << mode for mode in modes)] = np.linalg.det(orbitals[list(modes)])
    return vector


@settings(max_examples=15)
@given(seeds)
def test_the_state_has_the_minors_of_its_orbitals_as_amplitudes(random):
    group = unitary_group if random.random() < 0.5 else ortho_group
    particles = random.integers(6)
    orbitals = group.rvs(5, random_state=random)[:, :particles]
    ansatz = FermionicAnsatz.slater(orbitals)
    assert distance(formula_state(ansatz), determinant_state(orbitals)) < 1e-7
    assert sum(len(row) == 2 for row in ansatz.terms) == particles * (5 - particles)
    projector = slater.projector_of_generators(5, ansatz.occupied, ansatz.terms, ansatz.angles)
    assert np.allclose(projector, orbitals @ orbitals.conj().T)


def test_spins_stay_apart_even_if_the_columns_mix_them():
    random = np.random.default_rng(0)
    one_spin = ortho_group.rvs(30, random_state=random)[:, :12]
    orbitals = np.kron(one_spin, np.eye(2)) @ unitary_group.rvs(24, random_state=random)
    projector = slater.projector_of_orbitals(orbitals)
    network = slater.givens_network(projector, random.permutation(60).tolist())
    rotations = [op for op in network.operations if isinstance(op, slater.Givens)]
    assert len(rotations) == 2 * 12 * 18
    assert all(op.a % 2 == op.b % 2 for op in rotations)
    made = slater.projector_of_generators(60, network.occupied, *network.generators())
    assert np.abs(made - projector).max() < 1e-10


def test_a_small_amplitude_is_kept():
    ansatz = FermionicAnsatz.slater([[1.0], [1e-10]])
    assert abs(formula_state(ansatz)[0b10]) == pytest.approx(1e-10, rel=1e-4)


@pytest.mark.parametrize("label", ["+_0 +_1", "+_0 -_0 +_1 -_1"])
def test_pairing_and_interactions_make_no_determinant(label):
    half = FermionicOp({label: 1}, 2)
    terms = FermionicAnsatz(2, [], [half + half.adjoint()]).terms
    assert slater.projector_of_generators(2, [], terms, [0.3]) is None


@pytest.mark.parametrize(
    ("orbitals", "cause"),
    [
        ([[1, 1], [0, 1]], "orthonormal"),
        ([[np.nan]], "orthonormal"),
        ([[1, 0, 0]], "row for each mode"),
        ([1, 0], "row for each mode"),
        (np.zeros((600, 0)), "at most 512"),
    ],
)
def test_refusals(orbitals, cause):
    with pytest.raises(ValueError, match=cause):
        FermionicAnsatz.slater(orbitals)
