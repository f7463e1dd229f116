import numpy as np
import pytest
from pyscf import fci
from qiskit_addon_sqd.fermion import solve_sci

from qiskit_tt_workflows.sampling import solver as module
from tests.sampling.systems import (
    active_space,
    all_strings,
    pyscf_matrix,
    solved,
    solver_of,
    workload,
)


@pytest.fixture(autouse=True)
def never_dense(monkeypatch):
    monkeypatch.setattr(module, "_DENSE_DETERMINANTS", 0)


def test_it_agrees_with_the_solver_of_the_addon():
    given, (_, vector, (strings, _)) = workload("n2"), solved("n2")
    top = np.sort(strings[np.argsort(-(vector**2).sum(axis=1))[:30]])
    theirs = solve_sci((top, top), *given.one_body, *given.two_body, 10, given.particles)
    ours = solver_of(given).lowest((top, top))
    assert ours.energies[0] == pytest.approx(theirs.energy, abs=1e-8)
    assert abs(np.vdot(ours.amplitudes, theirs.sci_state.amplitudes)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("atoms", "electrons"),
    [("O 0 0 0; O 0 0 1.6", 8), ("N 0 0 0; N 0 0 3.2", 6), ("C 0 0 0; C 0 0 1.7", 4)],
)
def test_a_start_in_an_excited_state_ends_in_the_lowest(atoms, electrons):
    integrals, random = active_space(atoms, 6, electrons), np.random.default_rng(1)
    solver = solver_of(integrals)
    for count in (11, 13, 15, 20):
        strings = (np.sort(random.permutation(all_strings(integrals)[0])[:count]),) * 2
        values, vectors = np.linalg.eigh(pyscf_matrix(integrals, strings))
        excited = np.argmax(values > values[0] + 1e-6)
        amplitudes = vectors[:, excited].reshape(1, len(strings[0]), -1)
        start = module.Solution(strings, values[[excited]], amplitudes, np.zeros(1))
        assert solver.lowest(strings, start).energies[0] == pytest.approx(values[0], abs=1e-8)


@pytest.mark.parametrize(
    ("particles", "spin"), [((3, 3), 0), ((3, 3), 2), ((3, 3), 3), ((2, 3), 0.5), ((2, 3), 1.5)]
)
def test_the_roots_of_a_spin_are_pyscfs(particles, spin):
    integrals = workload("h6", particles)
    strings = all_strings(integrals)
    values, vectors = np.linalg.eigh(pyscf_matrix(integrals, strings))
    squares = [fci.spin_square(vector.copy(), 6, particles)[0] for vector in vectors.T]
    expected = values[np.isclose(squares, spin * (spin + 1), atol=1e-4)][:3]
    found = solver_of(integrals, roots=len(expected), spin=spin).lowest(strings)
    assert found.energies == pytest.approx(expected, abs=1e-7)
