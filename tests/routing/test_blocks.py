"""Gathering strings into blocks."""

from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import (
    seeds,
)
from tests.strings import (
    on_pairs,
    random_strings,
)
from transpiler_passes.routing import blocks


@given(seeds, st.integers(2, 4), st.sampled_from([2, 48]))
def test_every_pair_that_must_keep_its_order_does(random, width, recent):
    strings, groups = random_strings(random, 6, 60, 5), [0] * 20 + [-1] * 20 + [1] * 20
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "_RECENT", recent)
        found = blocks.gather(strings, groups, width)
    homes = {k: (b, n) for b, block in enumerate(found) for n, k in enumerate(block.strings)}
    before = []
    for block in found:
        before.append(block.needs.union(*(before[b] for b in block.needs)))
    for j, k in combinations(range(60), 2):
        if strings[j].anticommutes(strings[k]) and not groups[j] == groups[k] >= 0:
            assert homes[j][0] in before[homes[k][0]] or (
                homes[j][0] == homes[k][0] and homes[j] < homes[k]
            )


def test_terms_of_one_pair_meet_across_those_that_they_commute_with():
    strings = [*on_pairs([(0, 1), (2, 3), (1, 2)], ["ZZ"]), *on_pairs([(2, 3), (1, 2)], ["XX"])]
    found = blocks.gather(strings, [-1] * 5, 2)
    assert [block.strings for block in found] == [[0], [1], [2, 4], [3]]
