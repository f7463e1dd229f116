"""One state of the beam search, and the kernels that change it.

A state is a row of words, whose parts ``Layout`` names. Its Pauli rows are the window of waiting
strings, then the tail, then the frame: the images of each X and each Z.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import GOLDEN, ONE, ZERO, Array, mix, popcount
from qiskit_tt_mappers.algebra.kernel import helper
from transpiler_passes.frame_search.costs import Costs, cost_of
from transpiler_passes.frame_search.queue import Queue, pushed, settle_next


class Layout(NamedTuple):
    """Where each part of a state starts. The X words of the window start at 0."""

    tail: int
    frame: int
    z: int
    """The Z words of all the rows, in the order of their X words."""
    blockers: int
    """For each place in the window, the earlier places that must go first, as a mask."""
    strings: int
    """For each place in the window, which string it holds."""
    levels: int
    """Each qubit's depth."""
    depth: int
    filled: int
    """How many places of the window are taken."""
    head: int
    """The next place of the queue."""

    @classmethod
    def of(cls, window: int, tail_rows: int, num_qubits: int) -> "Layout":
        """The layout for these sizes."""
        rows = window + tail_rows + 2 * num_qubits
        sizes = (window, tail_rows, 2 * num_qubits, rows, window, window, num_qubits, 1, 1)
        return cls(*np.cumsum(sizes).tolist())


@helper
def make_child(
    parent: Array, child: Array, layout: Layout, move: tuple[int, int, int, int]
) -> None:
    """Fills ``child`` with the parent conjugated by C(σ, τ), ignoring signs."""
    a, sigma, b, tau = move
    ua, ub = np.uint64(a), np.uint64(b)
    sx, sz = np.uint64(sigma & 1) << ua, np.uint64(sigma >> 1) << ua
    tx, tz = np.uint64(tau & 1) << ub, np.uint64(tau >> 1) << ub
    old_z, new_z = parent[layout.z :], child[layout.z :]
    for row in range(layout.z):
        x, z = parent[row], old_z[row]
        on_a, on_b = ZERO - (((x & sz) ^ (z & sx)) >> ua), ZERO - (((x & tz) ^ (z & tx)) >> ub)
        child[row] = x ^ (on_a & tx) ^ (on_b & sx)
        new_z[row] = z ^ (on_a & tz) ^ (on_b & sz)
    old_rest, new_rest = parent[layout.blockers :], child[layout.blockers :]
    for word in range(len(new_rest)):
        new_rest[word] = old_rest[word]
    level = max(parent[layout.levels + a], parent[layout.levels + b]) + ONE
    child[layout.levels + a] = child[layout.levels + b] = level
    child[layout.depth] = max(parent[layout.depth], level)


@helper
def settle(state: Array, layout: Layout, queue: Queue, costs: Costs) -> None:
    """Emits each single letter that nothing blocks, and refills the window from the queue."""
    zs, blockers, held = state[layout.z :], state[layout.blockers :], state[layout.strings :]
    filled, head, place = np.int64(state[layout.filled]), np.int64(state[layout.head]), 0
    while place < filled or (filled < layout.tail and head < len(queue.order)):
        if place == filled:
            frame_x, frame_z = state[layout.frame : layout.z], zs[layout.frame : layout.z]
            if head == queue.settled[0]:
                settle_next(queue, frame_x, frame_z, costs)
            string, blocked = queue.order[head], ZERO
            x, z = pushed(queue.x[string], queue.z[string], frame_x, frame_z)
            group = queue.groups[string]
            for k in range(0 if queue.is_free else filled):
                if group < 0 or group != queue.groups[held[k]]:
                    blocked |= np.uint64(popcount((x & zs[k]) ^ (z & state[k])) & 1) << np.uint64(k)
            state[filled], zs[filled], blockers[filled], held[filled] = x, z, blocked, string
            filled, head = filled + 1, head + 1
        support = state[place] | zs[place]
        if support & (support - ONE) or blockers[place]:
            place += 1
            continue
        filled, low = filled - 1, (ONE << np.uint64(place)) - ONE
        for k in range(place, filled):
            state[k], zs[k], held[k] = state[k + 1], zs[k + 1], held[k + 1]
            blockers[k] = (blockers[k + 1] & low) | (blockers[k + 1] >> ONE & ~low)
    state[layout.filled], state[layout.head] = filled, head


@helper
def strings_left(state: Array, layout: Layout, queue: Queue) -> int:
    """The strings in the window and behind it."""
    behind = len(queue.order) - np.int64(state[layout.head])
    return behind + np.int64(state[layout.filled])  # type: ignore[return-value]


@helper
def rebase(state: Array, layout: Layout, costs: Costs) -> None:
    """Multiplies tail rows, which generate a commuting group, by others where that is cheaper."""
    zs = state[layout.z :]
    for i in range(layout.tail, layout.frame):
        support = state[i] | zs[i]
        own = cost_of(support, costs)
        for j in range(layout.tail, layout.frame):
            x, z = state[i] ^ state[j], zs[i] ^ zs[j]
            if i != j and own and support & ~(x | z):
                cost = cost_of(x | z, costs)
                if cost < own:
                    state[i], zs[i], own, support = x, z, cost, x | z


@helper
def signature(state: Array, layout: Layout, with_tail: bool) -> np.uint64:
    """A hash of the supports, which one-qubit gates do not change."""
    zs, code = state[layout.z :], state[layout.head]
    for row in range(np.int64(state[layout.filled])):
        code = code * GOLDEN + (state[row] | zs[row])
    code = mix(code)
    for row in range(layout.tail, layout.frame if with_tail else 0):
        code = (code ^ code >> np.uint64(32)) * GOLDEN + (state[row] | zs[row])
    return mix(code) | ONE
