"""The results of the Sierpinski paper (arXiv:2409.04348)."""

import pytest

from qiskit_tt_mappers import SierpinskiMapper, TernaryTree
from qiskit_tt_mappers.algebra.strings import product


@pytest.mark.parametrize("prune", [False, True])
def test_sierpinskis_weight_bound(prune):
    for size in [*range(1, 90), 243, 244, 1000]:
        levels = next(k for k in range(9) if 3**k >= size)
        assert SierpinskiMapper(prune).encoding(size).weights().max() <= levels + 1


def test_the_pruned_average_is_the_optimal_ternary_trees():
    def total(encoding):
        return encoding.weights().sum() + product(encoding.strings).support.bit_count()

    for size in range(1, 130):
        assert total(SierpinskiMapper().encoding(size)) == total(
            TernaryTree.balanced(size).encoding()
        )


def test_the_majoranas_alone_can_be_lighter_under_another_tree():
    other = TernaryTree.flushed_right(5).inorder_encoding()
    assert SierpinskiMapper().encoding(5).weights().sum() == 23 > other.weights().sum()
