"""How a budget is spent."""

import numpy as np

from qiskit_tt_mappers.annealing.driver import Settings
from tests.strings import (
    SHAPES,
    random_strings,
)
from transpiler_passes.frame_search import search
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.portfolio import search_frames

TASK = search.SearchTask(random_strings(np.random.default_rng(0), 6, 60), Ending.PERMUTED)


def found(seconds, limit=10**4, **options):
    return search_frames(
        TASK, [SHAPES["line"]], Settings(1, **options), movable=True, seconds=seconds, limit=limit
    )


def test_one_seed_gives_one_route_for_any_workers_and_beyond_four_chains():
    first, second = (found(0.4, effort=9, n_jobs=n_jobs).route for n_jobs in (1, 3))
    assert first.moves == second.moves and len(first.rows) < len(found(0.001).route.rows)


def test_a_search_that_cannot_win_still_keeps_to_its_count_of_states(monkeypatch):
    kernel, states = search.beam_search, []

    def counted(*arguments, **options):
        stretch = kernel(*arguments, **options)
        states.append(len(stretch.moves) * options["width"])
        return stretch

    monkeypatch.setattr(search, "beam_search", counted)
    assert found(0.1, n_jobs=1).route is not None
    usual, states[:] = sum(states), []
    assert found(0.1, 50, n_jobs=1).route is None and sum(states) < 2 * usual
