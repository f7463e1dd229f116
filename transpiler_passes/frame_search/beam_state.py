"""One state of the beam search, and the kernels that change it.

A state is a row of 16-bit words, whose parts ``Layout`` names. Its Pauli rows are the window of
waiting strings, then the tail, then the frame: the images of each X and each Z. Each part is padded
to whole lanes. A string keeps its slot in the window, and an empty slot holds the identity.

A *plane* holds the letters of all Pauli rows on 16 qubits. Wider searches only have more planes,
so one compiled kernel serves every width.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit, mix, popcount
from qiskit_tt_mappers.algebra.kernel import helper
from qiskit_tt_mappers.algebra.lanes import (
    LANES,
    Lanes,
    bits_of,
    lanes_of,
    load,
    padded,
    popcounts,
    store,
    where,
    xor_of,
)
from transpiler_passes.frame_search.costs import Costs, cost_of
from transpiler_passes.frame_search.queue import Queue, pushed, settle_next

PLANE_QUBITS = 16
"""The bits of a word."""
MAX_WORD = (1 << PLANE_QUBITS) - 1
"""This bounds the strings of a queue, and the number of a group."""
_ODD = (0x9E3779B1, 0x85EBCA6B, 0x27D4EB2F)
"""Multipliers that scatter the bits of a 32-bit lane."""
_COUNTING = np.arange(LANES, dtype=np.uint16)
_NEAR = 4
"""The first places of the window, whose strings tell states apart even while they are blocked."""


class Layout(NamedTuple):
    """Where each part of a state starts. In each plane, the X words of the window start at 0."""

    tail: int
    frame: int
    z: int
    """The Z words of all the rows, in the order of their X words. The next plane follows them."""
    places: int
    """For each slot, how many strings of the window entered before its own."""
    blockers: int
    """How many of those must go first."""
    groups: int
    """One more than the string's group, or 0 if it has none."""
    entries: int
    """Which place of the queue the string had."""
    levels: int
    """Each qubit's depth."""
    depth: int
    filled: int
    """How many slots are taken."""
    head: int
    """The next place of the queue."""
    origin: int
    """Which of the start's frames it descends from."""
    closing: int
    """Its moves since the last string went."""
    end: int
    planes: int
    window: int
    """The slots before padding."""
    scored: int
    """The rows from ``tail`` up to this one must end as single letters."""

    @classmethod
    def of(cls, window: int, tail_rows: int, num_qubits: int, *, undoes_frame: bool) -> "Layout":
        """The layout for these sizes. With ``undoes_frame``, the frame's rows extend the tail."""
        slots = padded(window)
        qubits = padded(num_qubits)
        planes = qubits // PLANE_QUBITS
        frame = slots + padded(tail_rows)
        rows = frame + 2 * qubits
        places = 2 * rows * planes
        depth = places + 4 * slots + qubits
        return cls(
            tail=slots,
            frame=frame,
            z=rows,
            places=places,
            blockers=places + slots,
            groups=places + 2 * slots,
            entries=places + 3 * slots,
            levels=places + 4 * slots,
            depth=depth,
            filled=depth + 1,
            head=depth + 2,
            origin=depth + 3,
            closing=depth + 4,
            end=depth + LANES,
            planes=planes,
            window=window,
            scored=rows if undoes_frame else frame,
        )


@helper
def unpack(state: Array, layout: Layout, first: int, end: int, words: Array) -> None:
    """Joins the planes of these rows. ``words`` gets one plane's layout, with 64 bits a word."""
    for row in range(first, end, LANES):
        x = z = lanes_of(0, np.uint64)
        for plane in range(layout.planes - 1, -1, -1):
            at = 2 * layout.z * plane + row
            x = x << PLANE_QUBITS | load(state, at)
            z = z << PLANE_QUBITS | load(state, layout.z + at)
        store(words, row, x)
        store(words, layout.z + row, z)


@helper
def _put(state: Array, layout: Layout, row: int, x: np.uint64, z: np.uint64) -> None:
    for at in range(row, layout.places, 2 * layout.z):
        state[np.uint64(at)] = x
        state[np.uint64(layout.z + at)] = z
        x >>= np.uint64(PLANE_QUBITS)
        z >>= np.uint64(PLANE_QUBITS)


@helper
def make_child(parent: Array, child: Array, layout: Layout, move: Array) -> None:
    """Fills ``child`` with the parent conjugated by the move (a, σ, b, τ), ignoring signs."""
    a = np.uint64(move[0])
    b = np.uint64(move[2])
    sigma_x = (move[1] & 1) << (move[0] & 15)
    sigma_z = (move[1] >> 1) << (move[0] & 15)
    tau_x = (move[3] & 1) << (move[2] & 15)
    tau_z = (move[3] >> 1) << (move[2] & 15)
    for word in range(0, layout.end, LANES):
        store(child, word, load(parent, word))
    for row in range(0, layout.z, LANES):
        at_a = 2 * layout.z * (move[0] >> 4) + row
        at_b = 2 * layout.z * (move[2] >> 4) + row
        x = load(parent, at_b)
        z = load(parent, layout.z + at_b)
        # A row that anticommutes with the letter on one end gains the letter on the other.
        gains_tau = (load(parent, at_a) & sigma_z) != (load(parent, layout.z + at_a) & sigma_x)
        gains_sigma = (x & tau_z) != (z & tau_x)
        store(child, at_b, where(gains_tau, x ^ tau_x, x))
        store(child, layout.z + at_b, where(gains_tau, z ^ tau_z, z))
        x = load(child, at_a)  # Both ends may be in one plane.
        z = load(child, layout.z + at_a)
        store(child, at_a, where(gains_sigma, x ^ sigma_x, x))
        store(child, layout.z + at_a, where(gains_sigma, z ^ sigma_z, z))
    levels = np.uint64(layout.levels)
    level = np.int64(max(parent[levels + a], parent[levels + b])) + 1
    child[levels + a] = child[levels + b] = level
    child[np.uint64(layout.depth)] = max(np.int64(parent[np.uint64(layout.depth)]), level)


@helper
def _weights(state: Array, layout: Layout, slot: int) -> Lanes:
    """The Pauli weights of the slots from this one on."""
    weights = lanes_of(0, np.uint16)
    for at in range(slot, layout.places, 2 * layout.z):
        weights = weights + popcounts(load(state, at) | load(state, layout.z + at))
    return weights


@helper
def _must_keep_order(state: Array, layout: Layout, slot: int, other: int) -> Lanes:
    """Which slots from this one on anticommute with another slot, and are not of its group."""
    clashes = lanes_of(0, np.uint16)
    for plane in range(0, layout.places, 2 * layout.z):
        x = state[np.uint64(plane + other)]
        z = state[np.uint64(layout.z + plane + other)]
        clashes = clashes ^ load(state, plane + slot) & z ^ load(state, layout.z + plane + slot) & x
    groups = load(state, layout.groups + slot)
    is_stranger = (groups != state[np.uint64(layout.groups + other)]) | (groups == 0)
    return ((popcounts(clashes) & 1) != 0) & is_stranger


@helper
def _emit(state: Array, layout: Layout, gone: int) -> None:
    place = state[np.uint64(layout.places + gone)]
    for slot in range(0, layout.tail, LANES):
        freed = _must_keep_order(state, layout, slot, gone)
        store(state, layout.blockers + slot, load(state, layout.blockers + slot) - freed)
        places = load(state, layout.places + slot)
        store(state, layout.places + slot, places - (places > place))
    _put(state, layout, gone, ZERO, ZERO)


@helper
def _admit(
    state: Array, layout: Layout, free: int, queue: Queue, costs: Costs, words: Array
) -> None:
    """Puts the next string of the queue into a free slot."""
    head = state[np.uint64(layout.head)]
    unpack(state, layout, layout.frame, layout.z, words)
    frame = (words, layout.frame, layout.z + layout.frame, layout.depth - layout.levels)
    if head == queue.settled[0]:
        settle_next(queue, frame, costs)
    string = np.uint64(queue.order[head])
    x, z = pushed(queue.x[string], queue.z[string], frame)
    _put(state, layout, free, x, z)
    state[np.uint64(layout.groups + free)] = max(0, queue.groups[string] + 1)
    blockers = 0
    for slot in range(0, layout.tail, LANES):
        blockers += popcount(bits_of(_must_keep_order(state, layout, slot, free)))
    state[np.uint64(layout.blockers + free)] = blockers
    state[np.uint64(layout.places + free)] = state[np.uint64(layout.filled)]
    state[np.uint64(layout.entries + free)] = head
    state[np.uint64(layout.head)] = head + ONE


@helper
def settle(state: Array, layout: Layout, queue: Queue, costs: Costs, words: Array) -> None:
    """Emits each single letter that nothing blocks, and refills the window from the queue."""
    while True:
        ready = empty = ZERO  # Masks of slots.
        for slot in range(0, layout.tail, LANES):
            weights = _weights(state, layout, slot)
            is_ready = (weights == 1) & (load(state, layout.blockers + slot) == 0)
            ready |= bits_of(is_ready) << np.uint64(slot)
            empty |= bits_of(weights == 0) << np.uint64(slot)
        filled = np.int64(state[np.uint64(layout.filled)])
        if ready:
            _emit(state, layout, lowest_bit(ready))
            state[np.uint64(layout.filled)] = filled - 1
        elif filled < layout.window and state[np.uint64(layout.head)] < len(queue.order):
            _admit(state, layout, lowest_bit(empty), queue, costs, words)
            state[np.uint64(layout.filled)] = filled + 1
        else:
            return


@helper
def strings_left(state: Array, layout: Layout, queue: Queue) -> int:
    """The strings in the window and behind it."""
    behind = len(queue.order) - np.int64(state[np.uint64(layout.head)])
    return behind + np.int64(state[np.uint64(layout.filled)])  # type: ignore[return-value]


@helper
def rebase(state: Array, layout: Layout, costs: Costs, words: Array) -> None:
    """Multiplies tail rows, which generate a commuting group, by others where that is cheaper.

    ``words`` holds the unpacked tail, and changes with the state.
    """
    for row in range(layout.tail, layout.tail + len(costs.neighbours)):
        x = words[np.uint64(row)]
        z = words[np.uint64(layout.z + row)]
        support = x | z
        own = cost_of(support, costs)
        for first in range(layout.tail, layout.frame if own else 0, LANES):
            # A product is cheaper only if it clears a qubit, or fills a gap.
            products = (load(words, first) ^ x) | (load(words, layout.z + first) ^ z)
            others = bits_of(((products & support) != support) & (products != 0))
            while others:
                other = first + lowest_bit(others)
                others &= others - ONE
                new_x = x ^ words[np.uint64(other)]
                new_z = z ^ words[np.uint64(layout.z + other)]
                cost = cost_of(new_x | new_z, costs)
                if cost < own:
                    own = cost
                    x = words[np.uint64(row)] = new_x
                    z = words[np.uint64(layout.z + row)] = new_z
        _put(state, layout, row, x, z)


@helper
def _scattered(support: Lanes, salt: Lanes) -> Lanes:
    code = lanes_of(support, np.uint32) * _ODD[0] + lanes_of(salt, np.uint32) * _ODD[1]
    return where(support != 0, (code ^ code >> 15) * _ODD[2], 0)


@helper
def signature(state: Array, layout: Layout, horizon: int, with_tail: bool) -> np.uint64:
    """A hash of the origin and of the supports that matter soon.

    Those are the first few of the window, and those before the ``horizon`` that nothing blocks.
    States that differ only in later ones would crowd all others out of the beam. One-qubit gates
    do not change it.
    """
    code = lanes_of(0, np.uint32)
    for row in range(0, layout.scored if with_tail else layout.tail, LANES):
        salt = load(_COUNTING, 0) + row
        shown = lanes_of(MAX_WORD, np.uint16)
        if row < layout.tail:
            salt = load(state, layout.places + row)
            is_free = load(state, layout.blockers + row) == 0
            shown = where((salt < _NEAR) | is_free & (salt < horizon), shown, 0)
        for plane in range(0, layout.places, 2 * layout.z):
            support = load(state, plane + row) | load(state, layout.z + plane + row)
            code = code ^ _scattered(support & shown, salt + plane)
    head = np.uint64(state[np.uint64(layout.head)])
    origin = np.uint64(state[np.uint64(layout.origin)])
    return mix(np.uint64(xor_of(code)) | head << np.uint64(32) | origin << np.uint64(48))
