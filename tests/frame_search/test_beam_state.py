"""The parts of a state."""

import numpy as np
from hypothesis import given
from numba import njit

from qiskit_tt_mappers.algebra.strings import Move
from tests.helpers import (
    seeds,
)
from tests.strings import (
    random_strings,
)
from transpiler_passes.frame_search.beam_state import Layout, make_child, signature

LAYOUT = Layout.of(20, 2, 4)
child_of = njit(lambda parent, child, layout, move: make_child(parent, child, layout, move))
signature_of = njit(lambda state, layout: signature(state, layout, False))


@given(seeds)
def test_a_child_is_its_parent_after_one_move(random):
    rows = random_strings(random, 4, LAYOUT.z)
    move = Move(3, int(random.integers(1, 4)), 1, int(random.integers(1, 4)))
    parent, child = np.zeros((2, LAYOUT.end), np.uint16)
    parent[: LAYOUT.places] = np.array([row[:2] for row in rows]).T.ravel()
    parent[LAYOUT.levels :][:4], parent[LAYOUT.depth] = [5, 2, 0, 5], 5
    child_of(parent, child, LAYOUT, tuple(move))
    moved = [list(row.moved(move)[:2]) for row in rows]
    assert child[: LAYOUT.places].reshape(2, -1).T.tolist() == moved
    assert child[LAYOUT.levels :][:4].tolist() == [5, 6, 0, 6] and child[LAYOUT.depth] == 6


@given(seeds)
def test_a_signature_sees_near_or_free_strings_and_not_their_slots(random):
    def signed(supports, slots):
        state = np.zeros(LAYOUT.end, np.uint16)
        state[slots], state[LAYOUT.places + slots] = supports, range(20)
        state[LAYOUT.blockers + slots[1:19]] = 1
        return signature_of(state, LAYOUT)

    supports, slots = random.integers(1, 8, 20), np.arange(20)
    assert signed(supports, slots) == signed(supports, random.permutation(slots))
    changes = [signed(supports + 8 * (slots == k), slots) != signed(supports, slots) for k in slots]
    assert np.flatnonzero(changes).tolist() == [0, 1, 2, 3, 4, 19]
