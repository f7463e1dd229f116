import numpy as np
import pytest

from qiskit_tt_workflows.sampling.selection import _grown, _pushed, select
from qiskit_tt_workflows.sampling.subspace import Hamiltonian
from tests.sampling.systems import jordan_wigner_block, rotated, solved, workload


@pytest.mark.parametrize(
    ("name", "particles", "shape"),
    [("n2", None, (10, 10)), ("h6_stretched", None, (10, 10)), ("h2o", (5, 4), (6, 9))],
)
def test_it_is_no_worse_than_the_heaviest_strings_of_the_exact_state(name, particles, shape):
    exact, vector, strings = solved(name, particles)
    hamiltonian = Hamiltonian(workload(name, particles))
    heaviest = tuple(
        strings[k][np.argsort(-(vector**2).sum(axis=1 - k))[: shape[k]]] for k in (0, 1)
    )
    state = select(hamiltonian, shape)
    assert state.amplitudes.shape == shape
    assert exact < state.energy < hamiltonian.lowest(heaviest).energy + 1e-8


@pytest.mark.parametrize("particles", [(2, 2), (3, 1), (2, 0)])
def test_gains_come_from_the_hamiltonian_times_the_state(particles):
    integrals = rotated(workload("h4"), particles, "complex")
    hamiltonian = Hamiltonian(integrals)
    state = hamiltonian.lowest(tuple(strings[:2] for strings in solved("h4", particles)[2]))
    strings, pushed = _pushed(hamiltonian, state)
    vector = np.zeros(pushed.shape, complex)
    vector[np.ix_(*map(np.searchsorted, strings, state.strings))] = state.amplitudes
    expected = jordan_wigner_block(integrals, *strings) @ vector.ravel()
    assert np.allclose((pushed.toarray() + integrals.constant * vector).ravel(), expected)


@pytest.mark.parametrize(("name", "count"), [("n2", 4), ("h6_stretched", 6)])
def test_dropping_from_a_larger_subspace_beats_growing_alone(name, count):
    hamiltonian = Hamiltonian(workload(name))
    grown = hamiltonian.lowest(hamiltonian.reference)
    while larger := _grown(hamiltonian, grown, np.array([count, count])):
        grown = larger
    assert select(hamiltonian, (count, count)).energy < grown.energy - 3e-3
