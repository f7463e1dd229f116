"""The weights of the score."""

from itertools import combinations

import pytest

from transpiler_passes.frame_search.weights import MAX_PAIRED, PAIR_GAPS, Score


@pytest.mark.parametrize("paired", [0, 1, 5.9, 16, 40])
def test_the_budget_counts_the_products_that_are_scored(paired):
    pairs = combinations(range(min(int(paired), MAX_PAIRED)), 2)
    assert Score(paired=paired).pair_rows == len([1 for i, j in pairs if j - i in PAIR_GAPS])
