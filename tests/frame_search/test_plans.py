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
from transpiler_passes.frame_search.plans import first_plan, mutated, placements_near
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
    windows = [first_plan(task, LINE, "gates").window for task in tasks]
    assert windows[0] < windows[1] < windows[2]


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


def test_products_are_scored_only_where_strings_clash():
    clashing = random_strings(np.random.default_rng(0), 5, 60)
    tasks = (
        SearchTask(s, Ending.DIAGONAL) for s in (clashing, on_pairs(pairwise(range(16)), ["ZZ"]))
    )
    first, second = (first_plan(task, LINE, "gates").score for task in tasks)
    assert first.pair > second.pair == 0 and second.floor > first.floor == 0


def test_placements_near_one_are_distinct_and_include_it():
    rows = placements_near((2, 0, 1, 4, 3, 5), 50, 1, np.random.default_rng(0)).tolist()
    moved = [np.count_nonzero(np.subtract(row, (2, 0, 1, 4, 3, 5))) for row in rows]
    assert len(set(map(tuple, rows))) == len(rows) > 10 and sorted(set(moved)) == [0, 2]
    assert all(sorted(row) == list(range(6)) for row in rows)
