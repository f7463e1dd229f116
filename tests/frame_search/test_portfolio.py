"""How a budget is spent."""

import numpy as np

from qiskit_tt_mappers.annealing.driver import Settings
from tests.strings import (
    SHAPES,
    random_strings,
)
from transpiler_passes.frame_search import search
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.portfolio import FrameSearch

TASK = search.SearchTask(random_strings(np.random.default_rng(0), 6, 60), Ending.PERMUTED)


def found(seconds, limit=10**4, **options):
    searches = FrameSearch(TASK, [SHAPES["line"]], movable=True)
    return [each.route.moves for each in searches.improve(Settings(1, **options), seconds, limit)]


def test_one_seed_gives_the_same_routes_for_any_workers_and_beyond_four_chains():
    first, second = (found(0.4, effort=9, n_jobs=n_jobs) for n_jobs in (1, 3))
    assert first == second and len(first[0]) < len(found(0.001)[0])


def test_a_later_stage_offers_only_routes_that_no_earlier_one_beats():
    searches = FrameSearch(TASK, [SHAPES["line"]], movable=True)
    first, second = (searches.improve(Settings(k, n_jobs=1), 0.2, 10**4) for k in (1, 2))
    assert len(first) > 1 and not any(old.beats(new) for old in first for new in second)


def test_a_search_that_cannot_win_still_keeps_to_its_count_of_states(monkeypatch):
    kernel, states = search.beam_search, []

    def counted(*arguments, **options):
        stretch = kernel(*arguments, **options)
        states.append(len(stretch.moves) * options["width"])
        return stretch

    monkeypatch.setattr(search, "beam_search", counted)
    assert found(0.1, n_jobs=1)
    usual, states[:] = sum(states), []
    assert not found(0.1, 50, n_jobs=1) and sum(states) < 2 * usual
