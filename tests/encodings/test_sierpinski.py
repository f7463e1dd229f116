"""The Sierpinski tree (arXiv:2409.04348)."""

import numpy as np
import pytest

from qiskit_tt_mappers.encodings.sierpinski import sierpinski_matrix


def test_nine_qubits_hold_the_sums_of_their_subtrees():
    held = [set(np.flatnonzero(row)) for row in sierpinski_matrix(9, prune=False)]
    assert held == [{0}, {0, 1, 2}, {2}, {3}, set(range(9)), {5}, {6}, {6, 7, 8}, {8}]


@pytest.mark.parametrize("size", [9, 18, 40])
def test_pruning_only_deletes_edges(size):
    pruned, whole = sierpinski_matrix(size), sierpinski_matrix(size, prune=False)
    assert (pruned <= whole).all() and pruned.diagonal().all()
    assert size != 18 or pruned.sum() < whole.sum()
