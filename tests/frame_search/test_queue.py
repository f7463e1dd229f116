"""The order in which strings enter the window."""

import numpy as np
from hypothesis import given
from numba import njit

from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from tests.helpers import (
    seeds,
)
from tests.strings import (
    SHAPES,
    random_steps,
    random_strings,
)
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.queue import pushed
from transpiler_passes.frame_search.search import BeamPlan, BeamSearcher, SearchTask

push = njit(lambda x, z, words: pushed(x, z, (words, 0, 32, 16)))


@given(seeds)
def test_a_string_is_pushed_through_a_frame_as_by_its_moves(random):
    moves = [step for step in random_steps(random, 5, 12) if isinstance(step, Move)]
    rows = [
        *(PauliString.single(q, c) for c in (X, Z) for q in range(5)),
        *random_strings(random, 5, 1),
    ]
    x, z = map(np.uint64, rows[-1][:2])
    for move in moves:
        rows = [row.moved(move) for row in rows]
    words = np.zeros((2, 2, 16), np.uint64)
    words[..., :5] = np.array([row[:2] for row in rows[:-1]]).T.reshape(2, 2, 5)
    assert push(x, z, words.ravel()) == rows[-1][:2]


def test_cheap_strings_overtake_those_that_they_commute_with():
    masks = np.random.default_rng(0).permutation(np.arange(1, 64))
    finder = BeamSearcher(
        SearchTask([PauliString(z=int(m)) for m in masks], Ending.FREE), SHAPES["full"]
    )
    plain, chosen = (
        finder.run(BeamPlan(tuple(range(6)), window=4, reach=r), 8, 999) for r in (1, 64)
    )
    assert len(chosen.rows) <= 60 < 66 <= len(plain.rows)  # 57 strings need a move each.
