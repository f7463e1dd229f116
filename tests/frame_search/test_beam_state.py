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
from transpiler_passes.frame_search.beam_state import Layout, make_child, signature, unpack

QUBITS = 40
LAYOUT = Layout.of(20, 2, QUBITS, undoes_frame=False)
child_of = njit(lambda parent, child, layout, move: make_child(parent, child, layout, move))
unpacked = njit(lambda state, layout, words: unpack(state, layout, 0, layout.z, words))
signature_of = njit(lambda state, layout, horizon: signature(state, layout, horizon, False))


def state_with(words):
    """A state whose Pauli rows are these X words and then these Z words."""
    state = np.zeros(LAYOUT.end, np.uint16)
    state[: LAYOUT.places] = [word >> shift & 0xFFFF for shift in (0, 16, 32) for word in words]
    return state


@given(seeds)
def test_a_child_is_its_parent_after_one_move(random):
    rows = random_strings(random, QUBITS, LAYOUT.z)
    a, b = random.permutation(QUBITS)[:2].tolist()
    move = Move(a, int(random.integers(1, 4)), b, int(random.integers(1, 4)))
    parent = state_with([row.x for row in rows] + [row.z for row in rows])
    parent[LAYOUT.levels + a] = parent[LAYOUT.depth] = 5
    child = np.zeros_like(parent)
    child_of(parent, child, LAYOUT, np.array(move))
    words = np.zeros(2 * LAYOUT.z, np.uint64)
    unpacked(child, LAYOUT, words)
    assert words.reshape(2, -1).T.tolist() == [list(row.moved(move)[:2]) for row in rows]
    levels = child[LAYOUT.levels :][:QUBITS]
    assert levels[a] == levels[b] == child[LAYOUT.depth] == 6 and levels.sum() == 12


@given(seeds)
def test_a_signature_sees_near_strings_and_free_ones_within_its_horizon(random):
    def signed(supports, slots):
        words = np.zeros(2 * LAYOUT.z, int)
        words[slots] = supports
        state = state_with(words.tolist())
        state[LAYOUT.places + slots] = range(20)
        state[LAYOUT.blockers + np.delete(slots, [0, 9, 19])] = 1
        return signature_of(state, LAYOUT, 10)

    supports = random.integers(1, 8, 20)
    slots = np.arange(20)
    letter = 1 << int(random.integers(3, QUBITS))
    assert signed(supports, slots) == signed(supports, random.permutation(slots))
    others = [signed(supports + letter * (slots == k), slots) for k in slots]
    assert [k for k in slots if others[k] != signed(supports, slots)] == [0, 1, 2, 3, 9]
