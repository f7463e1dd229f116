import numpy as np
import pytest
from pyscf import fci

from qiskit_tt_workflows.sampling.recovery import are_valid, occupancies, recover, recover_noise
from qiskit_tt_workflows.sampling.subspace import Hamiltonian
from tests.sampling.systems import exact_shots, solved, workload


@pytest.mark.parametrize("particles", [(7, 7), (7, 6)])
def test_recovery_gets_correlation_from_shots_that_are_all_faulty(particles):
    hamiltonian = Hamiltonian(workload("n2", particles))
    rows = exact_shots("n2", 1000, particles=particles, flips=0.05)
    rows = rows[~are_valid(hamiltonian, rows)]
    discarded, recovered = (
        recover(hamiltonian, rows, (20, 20), rounds, np.random.default_rng(1)) for rounds in (1, 4)
    )
    exact = solved("n2", particles)[0]
    assert discarded.amplitudes.shape == (1, 1) and recovered.amplitudes.shape == (20, 20)
    assert 0 < recovered.energy - exact < 0.3 * (discarded.energy - exact)
    for strings, count in zip(recovered.strings, particles, strict=True):
        assert (np.bitwise_count(strings) == count).all()


@pytest.mark.parametrize(("particles", "shape"), [((3, 3), (12, 12)), ((4, 2), (5, 11))])
def test_the_random_control_has_the_size_asked_for_even_from_few_shots(particles, shape):
    hamiltonian = Hamiltonian(workload("h6", particles))
    assert (
        recover_noise(hamiltonian, 2, shape, 2, np.random.default_rng(1)).amplitudes.shape == shape
    )


def test_occupancies_are_those_of_pyscf():
    _, vector, strings = solved("h4", (3, 1))
    state = Hamiltonian(workload("h4", (3, 1))).lowest(strings)
    expected = [np.diag(matrix) for matrix in fci.direct_spin1.make_rdm1s(vector, 4, (3, 1))]
    assert np.allclose(occupancies(state, 4), expected, atol=1e-6)
