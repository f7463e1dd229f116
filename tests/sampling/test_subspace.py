import numpy as np
import pytest
from qiskit_addon_sqd.fermion import solve_sci

from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_workflows.sampling import subspace
from qiskit_tt_workflows.sampling.subspace import Hamiltonian
from tests.helpers import molecule
from tests.sampling.systems import jordan_wigner_block, rotated, solved, workload


@pytest.mark.parametrize("kind", ["restricted", "unrestricted", "complex"])
@pytest.mark.parametrize("particles", [(2, 2), (3, 1), (2, 0)])
def test_lowest_state_is_that_of_the_jordan_wigner_block(kind, particles, monkeypatch):
    integrals = rotated(workload("h4"), particles, kind)
    alpha, beta = (strings[:5] for strings in solved("h4", particles)[2])
    block = jordan_wigner_block(integrals, alpha, beta)
    hamiltonian = Hamiltonian(integrals)
    assert np.allclose(hamiltonian.diagonal((alpha, beta)).ravel(), block.diagonal())
    for limit in (10**6, 0):
        monkeypatch.setattr(subspace, "_STORED_ENTRIES", limit)
        monkeypatch.setattr(subspace, "_DENSE_DETERMINANTS", limit)
        state = hamiltonian.lowest((alpha, beta))
        assert state.energy == pytest.approx(np.linalg.eigvalsh(block)[0], abs=1e-8)
        vector = state.amplitudes.ravel()
        assert np.allclose(block @ vector, state.energy * vector, atol=1e-4)


def test_it_agrees_with_the_solver_of_the_addon():
    given, (_, vector, (strings, _)) = workload("n2"), solved("n2")
    top = np.sort(strings[np.argsort(-(vector**2).sum(axis=1))[:30]])
    theirs = solve_sci((top, top), *given.one_body, *given.two_body, 10, given.particles)
    ours = Hamiltonian(given).lowest((top, top))
    assert ours.energy == pytest.approx(theirs.energy + given.constant, abs=1e-8)
    assert abs(np.vdot(ours.amplitudes, theirs.sci_state.amplitudes)) == pytest.approx(1)


def test_a_closed_shell_start_finds_a_triplet_ground_state():
    triplet = molecule("O 0 0 0; O 0 0 1.21", spin=2)[1]
    hamiltonian = Hamiltonian(Integrals.of(molecule("O 0 0 0; O 0 0 1.21")[0]))
    strings = solved("n2", (8, 8))[2]
    state = hamiltonian.lowest(strings, hamiltonian.lowest(hamiltonian.reference))
    assert state.energy == pytest.approx(triplet, abs=1e-7)
