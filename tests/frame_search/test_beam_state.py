"""The parts of a state."""

import numpy as np
from hypothesis import given

from qiskit_tt_mappers.algebra.strings import Move
from tests.helpers import (
    seeds,
)
from tests.strings import (
    random_strings,
)
from transpiler_passes.frame_search.beam_state import Layout, make_child


@given(seeds)
def test_a_child_is_its_parent_after_one_move(random):
    layout, rows = Layout.of(3, 2, 4), random_strings(random, 4, 13)
    move = Move(3, int(random.integers(1, 4)), 1, int(random.integers(1, 4)))
    parent, child = np.zeros((2, layout.head + 1), np.uint64)
    parent[: layout.blockers] = np.array([row[:2] for row in rows]).T.ravel()
    parent[layout.levels : layout.depth + 1] = [5, 2, 0, 4, 5]
    with np.errstate(over="ignore"):  # Plain Python runs it here, and warns of 0 − 1.
        make_child(parent, child, layout, tuple(move))
    assert child[: layout.blockers].reshape(2, -1).T.tolist() == [
        list(r.moved(move)[:2]) for r in rows
    ]
    assert child[layout.levels : layout.depth + 1].tolist() == [5, 5, 0, 5, 5]
