"""One search: its moves replay in plain Python, and it always ends."""

from itertools import combinations, permutations

import numpy as np
import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.algebra.strings import X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.strings import (
    SHAPES,
    on_pairs,
    random_strings,
)
from transpiler_passes.frame_search import search
from transpiler_passes.frame_search.beam_step import STALLED, advance
from transpiler_passes.frame_search.endings import Ending, closing_turns
from transpiler_passes.frame_search.plans import first_plan
from transpiler_passes.frame_search.search import BeamPlan, BeamSearcher, SearchTask
from transpiler_passes.frame_search.unitary import replayed
from transpiler_passes.steps.frame import Frame, Turn
from transpiler_passes.steps.objective import depth_of
from transpiler_passes.steps.program import Program

STRINGS = random_strings(np.random.default_rng(1), 6, 50)


@pytest.mark.parametrize("ending", Ending)
@pytest.mark.parametrize("trouble", ["none", "pauses", "stalls"])
@pytest.mark.parametrize("groups", [(), [0] * 50, [0] * 20 + [-1] * 10 + [1] * 20])
def test_every_rotation_is_emitted_and_the_frame_is_the_wanted_one(
    ending, trouble, groups, monkeypatch
):
    if trouble == "stalls":
        kernel = search.beam_search
        monkeypatch.setattr(
            search,
            "beam_search",
            lambda *a, **k: kernel(*a, **k | {"max_steps": 0})._replace(status=STALLED),
        )
    plan = BeamPlan(
        (3, 1, 0, 2, 5, 4), window=8, reach=12, stretch=7 if trouble == "pauses" else 10**6
    )
    task = SearchTask(STRINGS, ending, groups)
    replay = replayed(task, plan, BeamSearcher(task, SHAPES["grid"]).run(plan, 8, 10**6))
    for turn in closing_turns(replay.frame, ending):
        replay.frame.apply(turn)
    pulled, plain = ([(row[X], row[Z]) for row in f.pulled] for f in (replay.frame, Frame(6)))
    assert {
        Ending.FREE: True,
        Ending.DIAGONAL: not any(z.x for _, z in pulled),
        Ending.PERMUTED: set(pulled) == set(plain),
        Ending.IDENTITY: pulled == plain,
    }[ending]
    order = Program(replay.steps).order
    for first, second in combinations(order, 2):
        if first > second and STRINGS[first].anticommutes(STRINGS[second]):
            assert groups[first] == groups[second] >= 0


def test_it_gives_up_at_its_limit():
    finder, plan = (
        BeamSearcher(SearchTask(STRINGS, Ending.FREE), SHAPES["line"]),
        BeamPlan(tuple(range(6))),
    )
    needed = len(finder.run(plan, 4, 10**6).rows)
    assert finder.run(plan, 4, needed) is not None and finder.run(plan, 4, needed - 1) is None


def test_placements_that_race_in_one_beam_find_the_one_that_needs_no_detour():
    task = SearchTask(on_pairs([(0, 3), (3, 5), (5, 1), (1, 4), (4, 2)], ["ZZ"]), Ending.DIAGONAL)
    finder, plan = BeamSearcher(task, SHAPES["line"]), BeamPlan(tuple(range(6)))
    raced = finder.run(plan, 720, 99, starts=np.array(list(permutations(range(6)))))
    assert len(raced.rows) == 5 < len(finder.run(plan, 720, 99).rows)
    turns = [step for step in replayed(task, plan, raced).steps if isinstance(step, Turn)]
    assert sorted(turn.index for turn in turns) == list(range(5))


@pytest.mark.parametrize("size", [16, 17, 32, 33, 64])
def test_one_kernel_serves_every_width_up_to_its_last_qubit(size):
    line = DeviceGraph.of(CouplingMap.from_line(size))
    task = SearchTask(on_pairs([(size - 3, size - 1), (0, 2)]), Ending.IDENTITY)
    plan = first_plan(task, line, "gates")
    replay = replayed(task, plan, BeamSearcher(task, line).run(plan, 16, 10**4))
    assert all(row[X].support == 1 << q for q, row in enumerate(replay.frame.pulled))
    assert len(advance.signatures) == 1


@pytest.mark.parametrize("ending", Ending)
def test_strings_and_groups_beyond_what_a_word_counts_go_in_further_legs(ending, monkeypatch):
    monkeypatch.setattr(search, "MAX_WORD", 12)
    groups = [k // 3 for k in range(50)]
    task = SearchTask(STRINGS, ending, groups)
    plan = BeamPlan(tuple(range(6)), window=8)
    replay = replayed(task, plan, BeamSearcher(task, SHAPES["grid"]).run(plan, 8, 10**6))
    order = Program(replay.steps).order
    assert sorted(order) == list(range(50))
    for first, second in combinations(order, 2):
        if first > second and STRINGS[first].anticommutes(STRINGS[second]):
            assert groups[first] == groups[second]


def test_more_strings_than_a_word_counts_all_go():
    strings = on_pairs([(0, 1), (1, 2)], ["ZZ"]) * 33_000 + on_pairs([(0, 2)], ["XY"])
    searcher = BeamSearcher(SearchTask(strings, Ending.PERMUTED), SHAPES["line"])
    route = searcher.run(BeamPlan(tuple(range(6))), 4, 100)
    assert np.array_equal(np.sort(route.order), np.arange(len(strings)))


@pytest.mark.parametrize("ending", [Ending.PERMUTED, Ending.IDENTITY])
def test_an_ending_in_which_a_narrow_beam_wanders_is_searched_again(ending, monkeypatch):
    line = DeviceGraph.of(CouplingMap.from_line(12))
    task = SearchTask(random_strings(np.random.default_rng(0), 12, 40), ending)
    plan = first_plan(task, line, "gates")
    route = BeamSearcher(task, line).run(plan, 4, 10**4)
    replay = replayed(task, plan, route)
    assert all(len({row[X].support, row[Z].support}) == 1 for row in replay.frame.pulled)
    assert all(row[X].support.bit_count() == 1 for row in replay.frame.pulled)
    assert route.depth == depth_of(route.moves)
    monkeypatch.setattr(search, "_LONG_ENDING", np.inf)
    assert len(route.rows) < 0.95 * len(BeamSearcher(task, line).run(plan, 4, 10**4).rows)
