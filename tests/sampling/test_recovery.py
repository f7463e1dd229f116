import numpy as np
import pytest
from pyscf import fci

from qiskit_tt_workflows.sampling.recovery import are_valid, occupancies, recover, recover_noise
from tests.sampling.systems import QUIET, exact_shots, solved, solver_of, workload


@pytest.mark.parametrize("particles", [(7, 7), (7, 6)])
def test_recovery_gets_correlation_from_shots_that_are_all_faulty(particles):
    solver = solver_of(workload("n2", particles))
    rows = exact_shots("n2", 1000, particles=particles, flips=0.05)
    rows = rows[~are_valid(solver.hamiltonian, rows)]
    discarded, recovered = (
        recover(
            solver, rows, limits=(20, 20), rounds=n, rng=np.random.default_rng(1), progress=QUIET
        )
        for n in (1, 4)
    )
    exact = solved("n2", particles)[0] - solver.hamiltonian.constant
    assert discarded.shape == (1, 1) and recovered.shape == (20, 20)
    assert 0 < recovered.energies[0] - exact < 0.3 * (discarded.energies[0] - exact)
    for strings, count in zip(recovered.strings, particles, strict=True):
        assert (np.bitwise_count(strings) == count).all()


@pytest.mark.parametrize(("particles", "shape"), [((3, 3), (12, 12)), ((4, 2), (5, 11))])
def test_the_random_control_has_the_size_asked_for_even_from_few_shots(particles, shape):
    solver, rng = solver_of(workload("h6", particles)), np.random.default_rng(1)
    assert recover_noise(solver, 2, shape=shape, rounds=2, rng=rng, progress=QUIET).shape == shape


def test_occupancies_are_those_of_pyscf():
    _, vector, strings = solved("h4", (3, 1))
    state = solver_of(workload("h4", (3, 1))).lowest(strings)
    expected = [np.diag(matrix) for matrix in fci.direct_spin1.make_rdm1s(vector, 4, (3, 1))]
    assert np.allclose(occupancies(strings, state.amplitudes, 4), expected, atol=1e-6)
