import numpy as np
import pytest

from qiskit_tt_mappers.chemistry.orbitals import active_part, filling, mean_field, minimise, rotated
from tests.chemistry.systems import hamiltonian_of, random_integrals, random_orbitals, sector


@pytest.mark.parametrize("restricted", [True, False])
def test_a_rotation_keeps_the_spectrum(restricted):
    integrals = random_integrals(0, restricted=restricted, imaginary=1)
    turned = rotated(integrals, random_orbitals(0, integrals))
    old, new = (hamiltonian_of(each).toarray() for each in (integrals, turned))
    assert not np.allclose(old, new)
    assert np.allclose(np.linalg.eigvalsh(old), np.linalg.eigvalsh(new))


def test_the_mean_field_energy_is_a_diagonal_element():
    integrals = random_integrals(1)
    wanted = hamiltonian_of(integrals)[0b001_011, 0b001_011] + integrals.constant
    assert mean_field(integrals, filling(3, (2, 1)))[0] == pytest.approx(wanted)


@pytest.mark.parametrize("restricted", [True, False])
def test_an_active_part_is_the_block_with_a_full_core(restricted):
    whole = random_integrals(2, 4, (2, 2), restricted=restricted, imaginary=1)
    part, states, inner = active_part(whole, 1, 2), sector(4, (2, 2)), sector(2, (1, 1))
    kept = states[states & 0b1001_1001 == 0b0001_0001]
    wanted = np.linalg.eigvalsh(hamiltonian_of(whole).toarray()[np.ix_(kept, kept)])
    found = np.linalg.eigvalsh(hamiltonian_of(part).toarray()[np.ix_(inner, inner)])
    assert np.allclose(found + part.constant, wanted + whole.constant)


def test_minimising_a_weighted_trace_finds_the_eigenvalues():
    matrix, weights = random_integrals(0, 5).one_body[0], np.diag(np.arange(5.0, 0, -1))

    def objective(orbitals, x):
        product = orbitals[0].T @ matrix @ orbitals[0] @ weights
        return np.trace(product) + (x[0] - 2) ** 2, [2 * product], 2 * (x - 2)

    stiffness = [np.ones((5, 5))]
    value, (u,), x = minimise(
        objective, stiffness, np.zeros(1), np.ones(1), iterations=999, slope=1e-8
    )
    assert value == pytest.approx(np.linalg.eigvalsh(matrix) @ np.diag(weights), abs=1e-5)
    assert np.allclose(u.T @ u, np.eye(5))
    assert x == pytest.approx(2, abs=1e-4)
