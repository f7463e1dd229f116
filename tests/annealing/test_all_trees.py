from itertools import permutations

import numpy as np
import pytest

from qiskit_tt_mappers import TernaryTree
from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.strings import product
from qiskit_tt_mappers.annealing.all_trees import lightest_tree


def by_enumeration(masks):
    """The paper's way for three modes: both shapes, and every order of their seven legs."""
    members = np.array([[mask >> k & 1 for k in range(7)] for mask in masks])
    orders, totals = np.array(list(permutations(range(7)))), []
    for tree in (TernaryTree.jordan_wigner(3), TernaryTree.balanced(3)):
        strings = tree.encoding().strings
        letters = np.array([[s.letter(q) for q in range(3)] for s in (*strings, product(strings))])
        images = np.bitwise_xor.reduce(letters[orders][:, None] * members[..., None], axis=2)
        totals.append(np.count_nonzero(images, axis=(1, 2)).min())
    return min(totals)


@pytest.mark.parametrize("seed", range(8))
def test_the_recursion_finds_what_trying_every_tree_finds(seed):
    masks = np.random.default_rng(seed).permutation(64)[: 3 + 2 * seed].tolist()
    packed = bits.from_ints(masks, 6)
    encoding = lightest_tree(packed, 3)
    assert all(encoding.criteria()[:3]) and encoding.non_trivial_overlap() == 1
    assert encoding.images(packed).weights().sum() == by_enumeration(masks)
