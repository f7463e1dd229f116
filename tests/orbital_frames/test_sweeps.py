import numpy as np
import pytest
from scipy.linalg import block_diag

from tests.mode_circuits import random_unitary
from transpiler_passes.orbital_frames.sweeps import OrbitalFrame

CUT = 1e-13


@pytest.mark.parametrize(("size", "particles"), [(6, 3), (7, 2), (5, 4), (4, 0)])
def test_a_determinant_takes_particles_times_holes_rotations(size, particles):
    frame = OrbitalFrame.start(np.arange(size) < particles)
    orbitals = random_unitary(np.random.default_rng(size), size)
    sweeps, rows = frame.gather(orbitals, CUT)
    assert sweeps.num_gates == particles * (size - particles)
    assert np.allclose(abs(frame.basis[rows] @ orbitals.T), np.eye(size))
    assert frame.filled.sum() == particles


def test_one_orbital_needs_two_slots_however_many_modes_there_are():
    frame = OrbitalFrame.start(np.arange(30) < 11)
    sweeps, _ = frame.gather(random_unitary(np.random.default_rng(0), 30)[:1], CUT)
    assert (frame.num_slots, sweeps.num_gates) == (2, 1)


def test_an_orbital_that_is_wholly_filled_can_go_without_a_slot():
    random = np.random.default_rng(0)
    orbitals = block_diag(random_unitary(random, 2), random_unitary(random, 2))
    frame = OrbitalFrame.start(np.array([True, True, True, False]))
    sweeps, rows = frame.gather(orbitals, CUT, spare=True)
    assert (frame.num_slots, sweeps.num_gates) == (2, 1)
    assert rows.tolist() == [3, 2, 0, 1] and frame.filled[2:].all()


def test_the_forecast_of_a_sweep_is_its_length():
    random = np.random.default_rng(1)
    orbitals = block_diag(random_unitary(random, 4), random_unitary(random, 3))
    frame = OrbitalFrame.start(np.array([1, 0, 1, 0, 1, 0, 0]))
    frame.gather(orbitals[[0, 5]], CUT)
    others = block_diag(random_unitary(random, 4), random_unitary(random, 3))
    found = [frame.next_layer().gather(row[None], CUT)[0].num_gates for row in others]
    assert frame.next_layer().sweep_lengths(others, CUT).tolist() == found
