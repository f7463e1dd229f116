"""Ternary trees (arXiv:2212.09731)."""

import numpy as np
import pytest
from hypothesis import given
from qiskit.quantum_info import Clifford

from benchmarks import cases
from qiskit_tt_mappers import (
    TableMapper,
    TernaryTree,
    TernaryTreeMapper,
)
from qiskit_tt_mappers.algebra.strings import product
from tests.helpers import (
    jw,
    random_hermitian,
    random_tree,
    seeds,
    spectrum,
)


@given(seeds)
def test_any_tree_meets_the_criteria_and_has_jordan_wigners_spectrum(random):
    size = int(random.integers(1, 7))
    tree, operator = random_tree(random, size), random_hermitian(random, size)
    assert all(tree.encoding().criteria()) and tree.encoding().non_trivial_overlap() == 1
    assert np.allclose(
        spectrum(TernaryTreeMapper(tree).map(operator)), spectrum(jw(operator, size))
    )


@pytest.mark.parametrize(
    "children", [[], [(0, None, None)], [(1, 1, None), (None,) * 3], [(None,) * 3] * 2, [(None,)]]
)
def test_what_is_no_tree_is_refused(children):
    with pytest.raises(ValueError):
        TernaryTree(children)


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5, 12, 13, 14, 41])
def test_the_shallowest_trees_are_lightest_only_over_all_their_legs(size):
    depth = next(k for k in range(9) if 2 * size + 1 < 3 ** (k + 1))
    least = (2 * depth + 3) * size + depth - 3 * (3**depth - 1) // 2  # arXiv:2409.04348, eq. 47
    for tree in (TernaryTree.balanced(size), TernaryTree.flushed_right(size)):
        encoding = tree.encoding()
        assert encoding.weights().sum() + product(encoding.strings).support.bit_count() == least


def test_two_modes_are_lighter_under_jordan_wigner_than_balanced():
    trees = TernaryTree.balanced(2), TernaryTree.jordan_wigner(2)
    assert [tree.encoding().weights().sum() for tree in trees] == [7, 6]


def test_the_clifford_papers_baseline_tree():
    tree = TernaryTree.flushed_right(5)
    assert tree.edges() == [(0, 1), (0, 2), (0, 3), (3, 4)] and tree.children[3][2] == 4
    assert tree.inorder_encoding().labels()[5:] == ["IIZIY", "IXIIZ", "IYIIZ", "XZIIZ", "YZIIZ"]
    mapper = TableMapper(TernaryTree.flushed_right(72).inorder_encoding())
    paulis = mapper.map(cases.hamiltonian("hubbard_6")).paulis
    assert len(paulis) == 349 and (paulis.x | paulis.z).sum() == 1575


@given(seeds)
def test_legs_in_order_have_jordan_wigners_spectrum(random):
    mapper = TableMapper(random_tree(random, 4).inorder_encoding())
    operator = random_hermitian(random, 4)
    assert np.allclose(spectrum(mapper.map(operator)), spectrum(jw(operator, 4)))


@pytest.mark.parametrize("size", [3, 5, 8, 11])
def test_cnots_alone_turn_jordan_wigner_into_bravyi_kitaev(size):
    """Theorem 2 of arXiv:2502.11933: the Clifford between them permutes bit strings linearly."""
    start, end = TernaryTree.jordan_wigner(size), TernaryTree.bravyi_kitaev(size)
    clifford = Clifford(end.inorder_encoding().circuit_from(start.inorder_encoding()))
    assert not clifford.destab_z.any() and not clifford.stab_x.any()
