"""The beam search over moves on coupled pairs, for at most 64 qubits.

Each step scores every move from every state, and builds the best children that differ.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit
from qiskit_tt_mappers.algebra.kernel import helper, inner, kernel
from qiskit_tt_mappers.algebra.lanes import LANES, bits_of, lanes_of, load, padded, store, where
from transpiler_passes.frame_search.beam_state import (
    Layout,
    make_child,
    rebase,
    settle,
    signature,
    strings_left,
)
from transpiler_passes.frame_search.costs import Costs
from transpiler_passes.frame_search.queue import Queue
from transpiler_passes.frame_search.score import (
    MAX_CHANGE,
    UNIT,
    Score,
    Scratch,
    score_moves,
    score_pairs,
    score_tail,
    score_window,
    set_weights,
)
from transpiler_passes.frame_search.shortlist import CODE_BITS, Shortlist, put_in_order, thin_out

DONE, PAUSED, STALLED = 0, 1, 2
SPARE, EXTRA = 2, 96
"""Candidates kept for each place in the beam, and on top of those, since many are duplicates."""
MAX_STEPS = 1 << 14
"""Of one search, so that its depth fits in 16 bits."""
_SEEN_PER_STATE, _SEEN_BITS = 8, (10, 20)
"""The table of signatures remembers about this many steps, so that a state cannot come back."""
_PATIENCE, _PATIENCE_PER_QUBIT = 20, 6
"""Steps with no string emitted before it gives up. Any ladder takes less than two a qubit."""
_MAX_LAG = 1000
"""Strings that a state is counted to be behind at most, so that its score fits in 32 bits."""
_STATES_PER_CALL = 1 << 16
"""Bounds the wait after Ctrl-C, which Python sees only between calls of the kernel."""
_NEVER = 1 << 62
"""More than any score or count."""
_FAN = 9 * LANES
"""The moves on a block of couplers. Move 3σ + τ − 4 on its k-th has the code 16·move + k."""


class Goal(NamedTuple):
    """What the search may do, and how it must end."""

    edges: Array
    allowed: int
    """Bit 3σ + τ − 4 permits the move C(σ, τ)."""
    homes: Array
    """The qubit that each tail row must end on, as a mask; 0 for any."""
    is_group: bool
    """Whether tail rows may be multiplied by each other."""


class Beam(NamedTuple):
    """The states of two steps, and how each was reached."""

    states: Array
    layout: Layout
    ends: Array
    """The bit of each coupler's first qubit, and in a second row that of its other one."""
    block_bits: int
    history: Array
    """``history[step, place]`` is 144·(parent·2^block_bits + block) + the move's code."""
    shortlist: Shortlist
    """Candidates, by score and the same number."""
    changes: Array
    """What each move on one block of couplers adds to the score."""
    seen: Array


class BeamProgress(NamedTuple):
    """Where a search stands."""

    status: int = PAUSED
    step: int = 0
    best: int = 0
    """The place of the best state."""
    alive: int = 1
    idle: int = 0
    """Steps since the strings left last fell below ``fewest``, or the tail below ``lowest``."""
    fewest: int = _NEVER
    lowest: int = _NEVER


class BeamLeg(NamedTuple):
    """Why a search stopped, the rows (a, σ, b, τ) of its moves, and where they lead."""

    status: int
    moves: Array
    frame: Array
    emitted: Array
    """The strings that went, in the queue's order."""
    levels: Array
    origin: int
    """Which of the start's frames they set out from."""


@helper
def _propose(
    beam: Beam, goal: Goal, scratch: Scratch, parent: tuple[int, ...], size: int, bound: int
) -> tuple[int, int]:
    """Adds a state's moves that score under the bound to the shortlist, and returns both anew."""
    place, total, rows, deepest, layer = parent
    keys, changes, couplers = beam.shortlist.keys, beam.changes, beam.ends.shape[1]
    for first in range(0, couplers, LANES):
        a, b = load(beam.ends, first), load(beam.ends, couplers + first)
        start = where(((a | b) & deepest) != 0, lanes_of(layer, np.int16), 0)
        sums = score_moves(scratch, rows, a, b, start)
        room = max(-MAX_CHANGE, min(MAX_CHANGE, (bound >> CODE_BITS) + 1 - total))
        base = _FAN * ((place << beam.block_bits) + first // LANES)
        for sigma in range(3):
            found = ZERO
            for tau in range(3):
                move = 3 * sigma + tau
                store(changes, LANES * move, sums[move])
                good = bits_of((sums[move] < room) & (a != 0)) if goal.allowed >> move & 1 else ZERO
                found |= good << np.uint64(LANES * tau)
            while found:
                code, found = 3 * LANES * sigma + lowest_bit(found), found & (found - ONE)
                keys[np.uint64(size)] = (
                    total + changes[np.uint64(code)]
                ) << CODE_BITS | base + code
                size += 1
        if size >= 2 * beam.shortlist.wanted:
            size, bound = thin_out(beam.shortlist, size)
    return size, bound


@helper
def _decoded(number: int, block_bits: int, edges: Array) -> tuple[int, tuple[int, int, int, int]]:
    """The parent's place and the move."""
    block, code = np.uint32(number) // np.uint32(_FAN), np.uint32(number) % np.uint32(_FAN)
    edge = np.uint32(LANES * (block & ((1 << block_bits) - 1)) + code % np.uint32(LANES))
    sigma, tau = code // np.uint32(3 * LANES), code // np.uint32(LANES) % np.uint32(3)
    move = (edges[edge, 0], np.int64(sigma) + 1, edges[edge, 1], np.int64(tau) + 1)
    return np.int64(block) >> block_bits, move  # type: ignore[return-value]


@helper
def _breed(
    beam: Beam, step: int, offered: int, with_tail: bool, queue: Queue, goal: Goal, costs: Costs
) -> int:
    """Builds the best candidates that are new. Returns how many."""
    layout, parents, children = beam.layout, beam.states[step & 1], beam.states[1 - (step & 1)]
    alive = 0
    for key in beam.shortlist.keys[: put_in_order(beam.shortlist, offered)]:
        number, child = key & ((1 << CODE_BITS) - 1), children[alive]
        place, move = _decoded(number, beam.block_bits, goal.edges)
        make_child(parents[place], child, layout, move)
        settle(child, layout, queue, costs)
        code = signature(child, layout, with_tail)
        slot, mark = code & np.uint64(len(beam.seen) - 1), np.uint32(code >> np.uint64(32))
        is_new = beam.seen[slot] != mark
        beam.seen[slot], beam.history[step, alive] = mark, number
        alive += is_new
        if alive == len(children):
            break
    return alive


@helper
def _deepest(state: Array, layout: Layout) -> int:
    """The qubits on which a move adds a layer, as a mask."""
    found = ZERO
    for k in range(0, layout.depth - layout.levels, LANES):
        found |= bits_of(load(state, layout.levels + k) == state[layout.depth]) << np.uint64(k)
    return np.int64(found)  # type: ignore[return-value]


@inner
def _search(
    beam: Beam,
    queue: Queue,
    goal: Goal,
    costs: Costs,
    score: Score,
    scratch: Scratch,
    progress: BeamProgress,
    until: int,
) -> BeamProgress:
    """Goes on until this step, or until the search ends."""
    layout, size, layer = beam.layout, len(costs.neighbours), np.int64(score.depth * UNIT)
    _, step, best, alive, idle, fewest, lowest = progress
    for place in range(0 if step else alive):
        settle(beam.states[0, place], layout, queue, costs)
    while True:
        states, left, before = beam.states[step & 1], _NEVER, (alive, idle, fewest, lowest)
        for place in range(alive):
            left = min(left, strings_left(states[place], layout, queue))
        idle, fewest = 0 if left < fewest else idle + 1, min(left, fewest)
        set_weights(scratch, score, left, max(1.0, idle / (size + 2)))
        with_tail = layout.tail_rows > 0 and scratch.prices[1] > 0
        offered, bound, best_total, done, least = 0, _NEVER, _NEVER, -1, _NEVER
        for place in range(alive):
            state = states[place]
            lag = strings_left(state, layout, queue) - left
            total = score_window(state, layout, costs, score, scratch)
            paired, rows = score_pairs(np.int64(state[layout.filled]), costs, score, scratch)
            total += paired
            if with_tail:
                if goal.is_group:
                    rebase(state, layout, costs)
                total += score_tail(state, layout, costs, goal.homes, scratch, rows)
                rows += layout.tail_rows
            depth = np.int64(state[layout.depth])
            if left + lag == 0 and total == 0 and (done < 0 or depth < states[done, layout.depth]):
                done = place
            least = min(least, total)
            total += np.int64(min(lag, _MAX_LAG) * score.bonus * UNIT)
            total += layer * (depth - np.int64(states[0, layout.depth]))
            if total < best_total:
                best, best_total = place, total
            parent = (place, total, rows, _deepest(state, layout), layer)
            offered, bound = _propose(beam, goal, scratch, parent, offered, bound)
        if left == 0 and least < lowest:
            idle, lowest = 0, least
        if done >= 0:
            return BeamProgress(DONE, step, done, *before)
        if idle > _PATIENCE + _PATIENCE_PER_QUBIT * size:
            return BeamProgress(STALLED, step, best, *before)
        if step == until:
            return BeamProgress(PAUSED, step, best, *before)
        alive = _breed(beam, step, offered, with_tail, queue, goal, costs)
        if not alive:
            return BeamProgress(STALLED, step, best, *before)
        step += 1


@kernel
def _trace(
    history: Array, last: BeamProgress, block_bits: int, edges: Array, levels: Array
) -> Array:
    """The moves that led to the best state. It raises the levels by them."""
    moves, place = np.empty((last.step, 4), np.int64), last.best
    for step in range(last.step - 1, -1, -1):
        place, move = _decoded(history[step, place], block_bits, edges)
        moves[step, 0], moves[step, 1], moves[step, 2], moves[step, 3] = move
    for step in range(last.step):
        a, b = moves[step, 0], moves[step, 2]
        levels[a] = levels[b] = max(levels[a], levels[b]) + 1
    return moves


class Start(NamedTuple):
    """Frames that compete from the start, each with its tail. A row is an X word and a Z word."""

    tails: Array
    frames: Array
    levels: Array


def _aligned(shape: tuple[int, ...], dtype: np.dtype) -> Array:
    """An empty array that starts a cache line, so that no lanes straddle two."""
    size = int(np.prod(shape)) * dtype.itemsize
    raw = np.empty(size + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def _frame_rows(layout: Layout, size: int) -> Array:
    return layout.frame + np.add.outer([0, padded(size)], np.arange(size)).ravel()


def _new_beam(
    start: Start, edges: Array, dtype: np.dtype, window: int, width: int, steps: int
) -> Beam:
    size = len(start.levels)
    layout = Layout.of(window, start.tails.shape[1], size)
    states = _aligned((2, width, layout.end), dtype)
    first = states[0, : len(start.frames)]
    first[:] = 0
    for k, at in enumerate((0, layout.z)):
        first[:, at + layout.tail :][:, : layout.tail_rows] = start.tails[..., k]
        first[:, at + _frame_rows(layout, size)] = start.frames[..., k]
    first[:, layout.origin] = np.arange(len(first))
    levels = np.maximum(start.levels - start.levels.max() + MAX_STEPS, 0)
    first[:, layout.levels :][:, :size], first[:, layout.depth] = levels, MAX_STEPS
    ends = np.zeros((2, padded(len(edges))), dtype)
    ends[:, : len(edges)] = (ONE << edges.astype(np.uint64)).T
    seen_bits = min(max((_SEEN_PER_STATE * width).bit_length(), _SEEN_BITS[0]), _SEEN_BITS[1])
    return Beam(
        states,
        layout,
        ends,
        block_bits=((len(edges) - 1) // LANES).bit_length(),
        history=np.empty((steps, width), np.int32),
        shortlist=Shortlist.of(SPARE * width + EXTRA, _FAN),
        changes=np.empty(_FAN, np.int16),
        seen=np.zeros(1 << seen_bits, np.uint32),
    )


def beam_search(
    start: Start,
    queue: Queue,
    goal: Goal,
    costs: Costs,
    score: Score,
    *,
    window: int,
    width: int,
    max_steps: int,
    must_stop: Callable[[], bool] = bool,
) -> BeamLeg:
    """Searches for at most ``max_steps`` moves, keeping ``width`` states. It reorders the queue."""
    size, dtype = len(start.levels), costs.table.dtype
    beam = _new_beam(start, goal.edges, dtype, window, width, max_steps)
    layout, progress = beam.layout, BeamProgress(alive=len(start.frames))
    scratch = Scratch.of(layout, size, dtype, score)
    while True:
        until = min(max_steps, progress.step + max(16, _STATES_PER_CALL // width))
        progress = _search(beam, queue, goal, costs, score, scratch, progress, until)
        if progress.status != PAUSED or until == max_steps or must_stop():
            break
    last, levels = beam.states[progress.step & 1, progress.best], start.levels.copy()
    rows = last[: layout.places].reshape(2, -1)
    waiting = last[layout.entries :][:window][rows[:, :window].any(axis=0)]
    return BeamLeg(
        progress.status,
        _trace(beam.history, progress, beam.block_bits, goal.edges, levels),
        rows[:, _frame_rows(layout, size)].T.astype(np.uint64),
        np.delete(queue.order[: last[layout.head]], waiting.astype(np.int64)),
        levels,
        int(last[layout.origin]),
    )
