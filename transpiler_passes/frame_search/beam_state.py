"""One state of the beam search, and the kernels that change it.

A state is a row of words, whose parts ``Layout`` names. Its Pauli rows are the window of waiting
strings, then the tail, then the frame: the images of each X and each Z. Each part is padded to
whole lanes. A string keeps its slot in the window, and an empty slot holds the identity.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array, lowest_bit, mix, popcount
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

_ODD = (0x9E3779B1, 0x85EBCA6B, 0xC2B2AE35, 0x27D4EB2F)
"""Multipliers that scatter the bits of a 32-bit lane."""
_COUNTING = np.arange(LANES, dtype=np.uint32)
_NEAR = 5
"""The first places of the window, whose strings tell states apart even while they are blocked."""


class Layout(NamedTuple):
    """Where each part of a state starts. The X words of the window start at 0."""

    tail: int
    frame: int
    z: int
    """The Z words of all the rows, in the order of their X words."""
    places: int
    """For each slot, how many strings of the window entered before its own."""
    blockers: int
    """How many of those must go first."""
    groups: int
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
    end: int
    window: int
    tail_rows: int
    """These two are sizes before padding."""

    @classmethod
    def of(cls, window: int, tail_rows: int, num_qubits: int) -> "Layout":
        """The layout for these sizes."""
        slots, qubits = padded(window), padded(num_qubits)
        rows = (slots, padded(tail_rows), 2 * qubits)
        sizes = (*rows, sum(rows), slots, slots, slots, slots, qubits, 1, 1, 1, LANES - 3)
        return cls(*np.cumsum(sizes).tolist(), window, tail_rows)  # type: ignore[call-arg]


@helper
def make_child(
    parent: Array, child: Array, layout: Layout, move: tuple[int, int, int, int]
) -> None:
    """Fills ``child`` with the parent conjugated by C(σ, τ), ignoring signs."""
    a, sigma, b, tau = move
    sx, sz, tx, tz = (sigma & 1) << a, (sigma >> 1) << a, (tau & 1) << b, (tau >> 1) << b
    for row in range(0, layout.z, LANES):
        x, z = load(parent, row), load(parent, layout.z + row)
        on_a, on_b = (x & sz) != (z & sx), (x & tz) != (z & tx)
        x, z = where(on_a, x ^ tx, x), where(on_a, z ^ tz, z)
        store(child, row, where(on_b, x ^ sx, x))
        store(child, layout.z + row, where(on_b, z ^ sz, z))
    for word in range(layout.places, layout.end, LANES):
        store(child, word, load(parent, word))
    level = np.int64(max(parent[layout.levels + a], parent[layout.levels + b])) + 1
    child[layout.levels + a] = child[layout.levels + b] = level
    child[layout.depth] = max(np.int64(parent[layout.depth]), level)


@helper
def supports(state: Array, layout: Layout, row: int) -> Lanes:
    """The supports of the rows from this one on."""
    return load(state, row) | load(state, layout.z + row)


@helper
def _ready(state: Array, layout: Layout) -> int:
    """The slot of a single letter that nothing blocks, or −1."""
    for slot in range(0, layout.tail, LANES):
        support = supports(state, layout, slot)
        in_the_way = support & (support - 1) | load(state, layout.blockers + slot)
        found = bits_of((in_the_way == 0) & (support != 0))
        if found:
            return slot + lowest_bit(found)
    return -1


@helper
def _emit(state: Array, layout: Layout, gone: int) -> None:
    x, z = state[gone], state[layout.z + gone]
    place, group = state[layout.places + gone], state[layout.groups + gone]
    for slot in range(0, layout.tail, LANES):
        xs, zs = load(state, slot), load(state, layout.z + slot)
        freed = ((xs & z) != (zs & x)) & (load(state, layout.groups + slot) != group)
        places = load(state, layout.places + slot)
        store(state, layout.blockers + slot, load(state, layout.blockers + slot) - freed)
        store(state, layout.places + slot, places - (places > place))
    state[gone] = state[layout.z + gone] = 0
    state[layout.filled] = np.int64(state[layout.filled]) - 1


@helper
def _admit(state: Array, layout: Layout, queue: Queue, costs: Costs) -> None:
    """Puts the next string of the queue into the first empty slot."""
    head, filled = np.int64(state[layout.head]), np.int64(state[layout.filled])
    frame = (state, layout.frame, layout.z + layout.frame, layout.depth - layout.levels)
    if head == queue.settled[0]:
        settle_next(queue, frame, costs)
    string = queue.order[head]
    x, z = pushed(queue.x[string], queue.z[string], frame)
    group, blockers, free = queue.groups[string], 0, 0
    for slot in range(layout.tail - LANES, -1, -LANES):
        xs, zs = load(state, slot), load(state, layout.z + slot)
        clashes = (popcounts((xs & z) ^ (zs & x)) & 1) != 0
        blockers += popcount(bits_of(clashes & (load(state, layout.groups + slot) != group)))
        empty = bits_of((xs | zs) == 0)
        free = slot + lowest_bit(empty) if empty else free
    state[free], state[layout.z + free], state[layout.groups + free] = x, z, group
    state[layout.places + free], state[layout.blockers + free] = filled, blockers
    state[layout.entries + free] = head
    state[layout.filled], state[layout.head] = filled + 1, head + 1


@helper
def settle(state: Array, layout: Layout, queue: Queue, costs: Costs) -> None:
    """Emits each single letter that nothing blocks, and refills the window from the queue."""
    while True:
        slot = _ready(state, layout)
        if slot >= 0:
            _emit(state, layout, slot)
        elif state[layout.filled] < layout.window and state[layout.head] < len(queue.order):
            _admit(state, layout, queue, costs)
        else:
            return


@helper
def strings_left(state: Array, layout: Layout, queue: Queue) -> int:
    """The strings in the window and behind it."""
    behind = len(queue.order) - np.int64(state[layout.head])
    return behind + np.int64(state[layout.filled])  # type: ignore[return-value]


@helper
def rebase(state: Array, layout: Layout, costs: Costs) -> None:
    """Multiplies tail rows, which generate a commuting group, by others where that is cheaper."""
    zs, end = state[layout.z :], layout.tail + layout.tail_rows
    for i in range(layout.tail, end):
        support = np.uint64(state[i] | zs[i])
        own = cost_of(support, costs)
        for first in range(layout.tail, end if own else 0, LANES):
            # A product is cheaper only if it clears a qubit, or fills a gap.
            products = (load(state, first) ^ state[i]) | (load(zs, first) ^ zs[i])
            others = bits_of(((products & support) != support) & (products != 0))
            while others:
                j, others = first + lowest_bit(others), others & (others - np.uint64(1))
                x, z = state[i] ^ state[j], zs[i] ^ zs[j]
                cost = cost_of(np.uint64(x | z), costs)
                if cost < own:
                    state[i], zs[i], own = x, z, cost


@helper
def _scattered(support: Lanes, salt: Lanes) -> Lanes:
    low, high = lanes_of(support, np.uint32), lanes_of(support, np.uint64) >> 32
    code = low * _ODD[0] + lanes_of(high, np.uint32) * _ODD[1] + lanes_of(salt, np.uint32) * _ODD[2]
    return where(support != 0, (code ^ code >> 15) * _ODD[3], 0)


@helper
def signature(state: Array, layout: Layout, with_tail: bool) -> np.uint64:
    """A hash of the origin and of the supports that matter soon.

    One-qubit gates do not change it. Nor do blocked strings far back in the window: states
    that differ only in those would crowd all others out of the beam.
    """
    code = lanes_of(0, np.uint32)
    for slot in range(0, layout.tail, LANES):
        places = load(state, layout.places + slot)
        matters = (places < _NEAR) | (load(state, layout.blockers + slot) == 0)
        code = code ^ _scattered(where(matters, supports(state, layout, slot), 0), places)
    for row in range(layout.tail, layout.frame if with_tail else 0, LANES):
        code = code ^ _scattered(supports(state, layout, row), load(_COUNTING, 0) + row)
    progress = np.uint64(state[layout.head]) << np.uint64(16) | np.uint64(state[layout.origin])
    return mix(np.uint64(xor_of(code)) ^ mix(progress))
