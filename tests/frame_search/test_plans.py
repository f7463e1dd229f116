"""First plans, and their changes."""

from itertools import pairwise

import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.strings import (
    on_pairs,
    random_strings,
)
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.plans import first_plan, mutated, rival_placements
from transpiler_passes.frame_search.search import SearchTask
from transpiler_passes.steps.replay import WINDOW

LINE = DeviceGraph.of(CouplingMap.from_line(16))


def test_long_strings_get_a_shorter_view_and_free_ones_a_longer():
    near, far = on_pairs(pairwise(range(16))), random_strings(np.random.default_rng(0), 16, 45)
    tasks = (
        SearchTask(far, Ending.FREE),
        SearchTask(near, Ending.FREE),
        SearchTask(near, Ending.FREE, [0] * 45),
    )
    decays = [first_plan(task, LINE, "gates").score.decay for task in tasks]
    assert decays[0] < decays[1] < decays[2]


@pytest.mark.parametrize("movable", [True, False])
def test_changes_keep_a_plan_valid(movable):
    task, random = (
        SearchTask(on_pairs(pairwise(range(16))), Ending.DIAGONAL),
        np.random.default_rng(0),
    )
    plan = first_plan(task, LINE, "depth")
    for _ in range(500):
        plan = mutated(plan, task, random, boldly=True, movable=movable)
        assert 2 <= plan.window <= WINDOW and 0.25 < plan.score.decay < 1 and min(plan.score) >= 0
    assert sorted(plan.placement) == list(range(16)) and movable == (
        plan.placement != tuple(range(16))
    )


def test_strings_that_commute_have_their_products_scored_further_ahead():
    clashing = random_strings(np.random.default_rng(0), 5, 60)
    commuting = on_pairs(pairwise(range(16)), ["ZZ"])
    first, second = (
        first_plan(SearchTask(strings, Ending.DIAGONAL), LINE, "gates").score
        for strings in (clashing, commuting)
    )
    assert 0 < first.pair_rows < second.pair_rows and first.pair_decay < second.pair_decay


def test_rival_placements_are_distinct_and_include_the_best_so_far():
    best = tuple(np.random.default_rng(0).permutation(30))

    def moved(near, far):
        rows = rival_placements(best, near, far, np.random.default_rng(0)).tolist()
        assert len(set(map(tuple, rows))) == len(rows) > 40
        assert all(sorted(row) == list(range(30)) for row in rows)
        return sorted(np.count_nonzero(np.subtract(row, best)) for row in rows)

    assert set(moved(100, 0)) >= {0, 2, 4, 8} and max(moved(100, 0)) == 8
    assert moved(1, 50)[0] == 0 and moved(1, 50)[1] > 20
