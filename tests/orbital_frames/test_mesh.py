import numpy as np
import pytest
from scipy.linalg import block_diag

from qiskit_tt_mappers.ansatz.operations import OrbitalRotation
from tests.mode_circuits import random_unitary
from transpiler_passes.orbital_frames.mesh import decomposed
from transpiler_passes.orbital_frames.tiers import rotate
from transpiler_passes.steps.objective import depth_of_pairs


def pairs_of(matrix):
    gates = decomposed(OrbitalRotation(tuple(range(len(matrix))), matrix), 1e-13)
    product = np.eye(len(matrix), dtype=complex)
    rotate(product, gates)
    assert abs(product - matrix).max() < 1e-12
    return [gate.modes for gate in gates if len(gate.modes) == 2]


@pytest.mark.parametrize("size", [1, 2, 3, 8, 21])
def test_a_dense_rotation_is_a_brick_wall(size):
    pairs = pairs_of(random_unitary(np.random.default_rng(size), size))
    assert len(pairs) == size * (size - 1) // 2
    assert depth_of_pairs(pairs) <= size


@pytest.mark.parametrize("seed", range(5))
def test_a_permutation_takes_one_rotation_for_each_inversion(seed):
    order = np.random.default_rng(seed).permutation(9)
    inversions = np.triu(order[:, None] > order).sum()
    assert len(pairs_of(np.eye(9)[order])) == inversions


def test_blocks_keep_their_zeros():
    random = np.random.default_rng(0)
    assert len(pairs_of(block_diag(random_unitary(random, 4), random_unitary(random, 3)))) == 6 + 3
