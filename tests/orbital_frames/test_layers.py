import numpy as np

from qiskit_tt_mappers.ansatz.operations import Interaction, OrbitalRotation
from tests.mode_circuits import random_unitary
from transpiler_passes.orbital_frames.layers import layers_of
from transpiler_passes.orbital_frames.tiers import Tier


def test_a_layer_holds_the_orbitals_that_the_rotations_take_to_its_modes():
    random = np.random.default_rng(0)
    first, second = (random_unitary(random, 3) for _ in range(2))
    tiers = [
        Tier([OrbitalRotation((0, 1, 2), first)], [Interaction(0, 1, 1e-5), Interaction(2, 3, 1)]),
        Tier([OrbitalRotation((0, 1, 2), second)], []),
    ]
    layers = layers_of(tiers, [[0, 1, 2], [3]], occupied=[1], cut=1e-3)
    assert layers.dropped == [0]
    alpha, beta = layers.species
    assert [modes.tolist() for modes in alpha.modes + beta.modes] == [[2], [0, 1, 2], [3], [3]]
    assert np.allclose(first @ alpha.orbitals[0][0], [0, 0, 1])
    assert np.allclose(second @ first @ alpha.orbitals[1].T, np.eye(3))
