import numpy as np
import pytest

from qiskit_tt_workflows.sampling.selection import _grown, _pushed, select
from tests.sampling.systems import (
    QUIET,
    active_space,
    jordan_wigner_block,
    rotated,
    solved,
    solver_of,
    workload,
)


@pytest.mark.parametrize(
    ("name", "particles", "shape"),
    [("n2", None, (10, 10)), ("h6_stretched", None, (10, 10)), ("h2o", (5, 4), (6, 9))],
)
def test_it_is_no_worse_than_the_heaviest_strings_of_the_exact_state(name, particles, shape):
    exact, vector, strings = solved(name, particles)
    solver = solver_of(workload(name, particles))
    heaviest = tuple(
        strings[k][np.argsort(-(vector**2).sum(axis=1 - k))[: shape[k]]] for k in (0, 1)
    )
    found = select(solver, shape, QUIET)
    assert found.shape == shape
    assert exact - solver.hamiltonian.constant < found.energies[0]
    assert found.energies[0] < solver.lowest(heaviest).energies[0] + 1e-8


@pytest.mark.parametrize("particles", [(2, 2), (3, 1), (2, 0)])
def test_gains_come_from_the_hamiltonian_times_the_state(particles):
    integrals = rotated(workload("h4"), particles, "complex")
    solver = solver_of(integrals)
    state = solver.lowest(tuple(strings[:2] for strings in solved("h4", particles)[2]))
    strings, pushed = _pushed(solver.hamiltonian, state.strings, state.amplitudes[0])
    vector = np.zeros(pushed.shape, complex)
    vector[np.ix_(*map(np.searchsorted, strings, state.strings))] = state.amplitudes[0]
    expected = jordan_wigner_block(integrals, *strings) @ vector.ravel()
    assert np.allclose((pushed.toarray() + integrals.constant * vector).ravel(), expected)


@pytest.mark.parametrize(("name", "count"), [("n2", 4), ("h6_stretched", 6)])
def test_dropping_from_a_larger_subspace_beats_growing_alone(name, count):
    solver = solver_of(workload(name))
    grown = solver.lowest(solver.hamiltonian.reference)
    while larger := _grown(solver, grown, np.array([count, count])):
        grown = larger
    assert select(solver, (count, count), QUIET).energies[0] < grown.energies[0] - 3e-3


def test_it_finds_the_triplet_of_oxygen_from_a_closed_shell():
    solver = solver_of(active_space("O 0 0 0; O 0 0 1.21", 6, 8))
    found = select(solver, (8, 8), QUIET)
    squares = solver.total_spin.squares(found.strings, found.amplitudes.reshape(1, -1))
    assert squares == pytest.approx([2], abs=0.05)
