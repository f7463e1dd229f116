import numpy as np
import pytest
from hypothesis import given

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.algebra.hermitian import Term, terms_to_operator
from qiskit_tt_mappers.chemistry.sparse_states import (
    SparseState,
    TooManyDeterminantsError,
    apply_excitations,
    follow,
    links_of,
    reference_of,
    sweep_back,
    to_ansatz,
)
from qiskit_tt_workflows.molecules.screening import pool_of
from tests.chemistry.systems import hamiltonian_of, random_integrals, sector
from tests.helpers import jw, jw_state, random_ansatz, seeds

REFERENCE, STATES = reference_of(4, (2, 2)), sector(4, (2, 2))


def product(seed, count=25):
    random = np.random.default_rng(seed)
    return random.permutation(pool_of(4))[:count], random.normal(size=count)


def state_of(links, angles):
    vector = 1.0 * (STATES == REFERENCE)
    apply_excitations(links, angles, vector, 0, len(angles))
    return vector


@pytest.mark.parametrize("seed", range(2))
def test_the_state_is_that_of_the_ansatz_under_jordan_wigner(seed):
    excitations, angles = product(seed)
    ansatz = to_ansatz(excitations, angles, list(range(8)), 8, [0, 1, 4, 5])
    wanted = np.asarray(jw_state(8, ansatz.occupied, ansatz.generators, ansatz.angles))
    states, amplitudes, dropped = follow(REFERENCE, excitations, angles, 100)
    assert len(states) > 20
    assert dropped == 0
    assert abs(wanted[states] @ amplitudes) == pytest.approx(1)
    assert abs(wanted[STATES] @ state_of(links_of(STATES, excitations), angles)) == pytest.approx(1)


def test_what_is_dropped_is_counted():
    excitations, angles = product(0)
    states, amplitudes, dropped = follow(REFERENCE, excitations, angles / 3, 10)
    assert len(states) <= 10
    assert dropped > 1e-4
    assert amplitudes @ amplitudes + dropped == pytest.approx(1)


def test_one_sweep_gives_the_slope_of_every_angle_and_of_every_insertion():
    (excitations, angles), probe = product(3, 12), pool_of(4)[20:21]
    matrix = hamiltonian_of(random_integrals(0, 4)).toarray()[np.ix_(STATES, STATES)].real

    def slope(rows, values, k):
        links, step = links_of(STATES, rows), 1e-6 * np.eye(len(values))[k]
        high, low = state_of(links, values + step), state_of(links, values - step)
        return (high @ matrix @ high - low @ matrix @ low) / 2e-6

    links = links_of(STATES, excitations)
    state = state_of(links, angles)
    own, probed = sweep_back(links, angles, state, matrix @ state, links_of(STATES, probe))
    inserted = [
        slope(np.insert(excitations, k, probe, 0), np.insert(angles, k, 0), k) for k in range(13)
    ]
    assert abs(probed[0, :, 0]).max() > 0.01
    assert np.allclose(2 * own[:, 0], [slope(excitations, angles, k) for k in range(12)], atol=1e-6)
    assert np.allclose(2 * probed[0, :, 0], inserted, atol=1e-6)


def monomial(mask, size):
    return jw(terms_to_operator([Term(mask, 1.0)], size), size)


@given(seeds)
def test_any_ansatz_has_the_values_and_covariances_of_its_state_vector(random):
    ansatz, generators = random_ansatz(random, 4, 6)
    angles, masks = random.normal(size=6), random.integers(1, 256, 6).tolist()
    vector = jw_state(4, ansatz.occupied, generators, angles)
    values = np.array([vector.expectation_value(monomial(mask, 4)).real for mask in masks])
    state = SparseState(ansatz, angles, max_determinants=16)
    assert np.allclose(state.values(masks), values)
    product = vector.expectation_value(monomial(masks[0], 4) @ monomial(masks[1], 4)).real
    covariance = state.covariance([(masks[0], 2.0), (masks[1], 3.0)])
    assert np.isclose(covariance[0, 1], 6 * (product - values[0] * values[1]))
    # The same state on modes 90 to 93 of a hundred, which no word holds.
    rows = [[Term(mask << 180, weight) for mask, weight in row] for row in ansatz.terms]
    wide = FermionicAnsatz.from_terms(100, [90 + mode for mode in ansatz.occupied], rows)
    shifted = [mask << 180 for mask in masks]
    assert np.allclose(SparseState(wide, angles, max_determinants=16).values(shifted), values)


def test_a_state_beyond_its_limit_is_refused_or_cut_to_its_largest_determinants():
    ansatz = FermionicAnsatz.from_terms(3, [], [[Term(1 << 2 * mode, 1.0)] for mode in range(3)])
    with pytest.raises(TooManyDeterminantsError):
        SparseState(ansatz, [0.1, 0.3, 0.2], max_determinants=7)
    state = SparseState(ansatz, [0.1, 0.3, 0.2], max_determinants=3, truncate=True)
    assert state.determinants.tolist() == [0, 2, 4]
