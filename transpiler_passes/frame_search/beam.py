"""The beam search over moves on coupled pairs, for at most 64 qubits.

Each step scores every move from every state, and builds the best children that differ.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import helper, inner, kernel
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
    UNIT,
    Score,
    Scratch,
    score_tail,
    score_window,
    set_weights,
    toggled,
)

DONE, PAUSED, STALLED = 0, 1, 2
SPARE = 3
"""Candidates kept for each place in the beam, since many turn out to be duplicates."""
_SEEN_PER_STATE, _MAX_SEEN_BITS = 32, 20
"""The table of signatures remembers about this many steps, so that a state cannot come back."""
_PATIENCE, _PATIENCE_PER_QUBIT = 20, 6
"""Steps with no string emitted before it gives up. Any ladder takes less than two a qubit."""
_MAX_LAG = 1000
"""Strings that a state is counted to be behind at most, so that its score fits in 32 bits."""
_NEVER = 1 << 60
"""More than any score or count."""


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
    history: Array
    """``history[step, place]`` is 9·(edges·parent + edge) + 3σ + τ − 4."""
    heap: Array
    """Candidates, as score·2³² + the same code."""
    seen: Array


class Stretch(NamedTuple):
    """Why a search stopped, the rows (a, σ, b, τ) of its moves, and where they lead."""

    status: int
    moves: Array
    frame: Array
    emitted: Array
    """The strings that went, in the queue's order."""
    levels: Array


@helper
def _offer(heap: Array, size: int, key: int) -> int:
    """Keeps the lowest keys in a bounded max-heap. Returns its new size."""
    if size < len(heap):
        place = size
        while place and heap[(place - 1) >> 1] < key:
            heap[place] = heap[(place - 1) >> 1]
            place = (place - 1) >> 1
        heap[place] = key
        return size + 1
    _replace_top(heap, size, key)
    return size


@helper
def _replace_top(heap: Array, size: int, key: int) -> None:
    place, child = 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1] > heap[child]
        if heap[child] <= key:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = key


@helper
def _propose(
    state: Array, place: int, total: int, layer: int, beam: Beam, goal: Goal, sums: Array, size: int
) -> int:
    """Offers the nine moves of every edge, and clears the sums. Returns the heap's size."""
    heap, levels, depth = beam.heap, state[beam.layout.levels :], state[beam.layout.depth]
    for edge in range(len(goal.edges)):
        a, b = goal.edges[edge, 0], goal.edges[edge, 1]
        on_b, on_a = sums[a, b], sums[b, a]
        start = total + (layer if max(levels[a], levels[b]) == depth else 0)
        first = 9 * (len(goal.edges) * place + edge)
        for sigma in range(1, 4):
            for tau in range(1, 4):
                move = 3 * sigma + tau - 4
                value = start + toggled(on_b, sigma, tau) + toggled(on_a, tau, sigma)
                key = value << 32 | (first + move)
                if (size < len(heap) or key < heap[0]) and goal.allowed >> move & 1:
                    size = _offer(heap, size, key)
        for k in range(16):
            on_b[k] = on_a[k] = 0
    return size


@helper
def _breed(
    beam: Beam, step: int, offered: int, with_tail: bool, queue: Queue, goal: Goal, costs: Costs
) -> int:
    """Builds the best candidates that are new. Returns how many."""
    heap, layout, fan = beam.heap, beam.layout, 9 * len(goal.edges)
    parents, children = beam.states[step & 1], beam.states[1 - (step & 1)]
    for end in range(offered - 1, 0, -1):
        top = heap[0]
        _replace_top(heap, end, heap[end])
        heap[end] = top
    alive = 0
    for k in range(offered):
        code, child = heap[k] & 0xFFFFFFFF, children[alive]
        edge, move = code % fan // 9, code % 9
        a, b = goal.edges[edge, 0], goal.edges[edge, 1]
        make_child(parents[code // fan], child, layout, (a, 1 + move // 3, b, 1 + move % 3))
        settle(child, layout, queue, costs)
        if goal.is_group and with_tail:
            rebase(child, layout, costs)
        key = signature(child, layout, with_tail)
        slot = (key >> np.uint64(_MAX_SEEN_BITS)) & np.uint64(len(beam.seen) - 1)
        if beam.seen[slot] != key:
            beam.seen[slot], beam.history[step, alive] = key, code
            alive += 1
            if alive == len(children):
                break
    return alive


@inner
def _search(
    beam: Beam, queue: Queue, goal: Goal, costs: Costs, score: Score, scratch: Scratch
) -> tuple[int, int, int]:
    """Returns why it stopped, after how many steps, and the place of the best state."""
    layout, size, layer = beam.layout, len(costs.neighbours), np.int64(score.depth * UNIT)
    settle(beam.states[0, 0], layout, queue, costs)
    if goal.is_group:
        rebase(beam.states[0, 0], layout, costs)
    alive, idle, fewest, lowest = 1, 0, _NEVER, _NEVER
    for step in range(len(beam.history) + 1):
        states, left = beam.states[step & 1], _NEVER
        for place in range(alive):
            left = min(left, strings_left(states[place], layout, queue))
        idle, fewest = 0 if left < fewest else idle + 1, min(left, fewest)
        set_weights(scratch, score, left, max(1.0, idle / (size + 2)))
        with_tail = layout.frame > layout.tail and scratch.prices[1] > 0
        offered, best, best_total, done, least = 0, 0, _NEVER, -1, _NEVER
        for place in range(alive):
            state = states[place]
            lag = strings_left(state, layout, queue) - left
            total = score_window(state, layout, costs, score, scratch)
            if with_tail:
                total += score_tail(state, layout, costs, goal.homes, scratch)
            deeper = np.int64(state[layout.depth]) - np.int64(states[0, layout.depth])
            if (
                left + lag == 0
                and total == 0
                and (done < 0 or state[layout.depth] < states[done, layout.depth])
            ):
                done = place
            least = min(least, total)
            total += np.int64(min(lag, _MAX_LAG) * score.bonus * UNIT) + layer * deeper
            if total < best_total:
                best, best_total = place, total
            offered = _propose(state, place, total, layer, beam, goal, scratch.sums, offered)
        if done >= 0:
            return DONE, step, done
        if left == 0 and least < lowest:
            idle, lowest = 0, least
        if idle > _PATIENCE + _PATIENCE_PER_QUBIT * size:
            return STALLED, step, best
        if step == len(beam.history):
            return PAUSED, step, best
        alive = _breed(beam, step, offered, with_tail, queue, goal, costs)
        if not alive:
            return STALLED, step, best
    return STALLED, 0, 0


@kernel
def _trace(history: Array, steps: int, place: int, edges: Array) -> Array:
    moves = np.empty((steps, 4), np.int64)
    for step in range(steps - 1, -1, -1):
        place, code = divmod(history[step, place], 9 * len(edges))
        moves[step, 0], moves[step, 2] = edges[code // 9]
        moves[step, 1], moves[step, 3] = 1 + code % 9 // 3, 1 + code % 3
    return moves


class Start(NamedTuple):
    """Where a search starts. ``tail`` and ``frame`` have an X word and a Z word in each row."""

    tail: Array
    frame: Array
    levels: Array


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
) -> Stretch:
    """Searches for at most ``max_steps`` moves, keeping ``width`` states. It reorders the queue."""
    layout = Layout.of(window, len(start.tail), len(start.levels))
    states = np.zeros((2, width, layout.head + 1), np.uint64)
    rows = states[0, 0, : layout.blockers].reshape(2, -1)
    rows[:, layout.tail :] = np.concatenate([start.tail, start.frame]).T
    states[0, 0, layout.levels : layout.depth + 1] = [*start.levels, start.levels.max()]
    seen = np.zeros(1 << min(_MAX_SEEN_BITS, (_SEEN_PER_STATE * width).bit_length()), np.uint64)
    history, heap = np.empty((max_steps, width), np.int32), np.empty(SPARE * width + 8, np.int64)
    beam, scratch = Beam(states, layout, history, heap, seen), Scratch.of(window, len(start.levels))
    status, steps, place = _search(beam, queue, goal, costs, score, scratch)
    last = states[steps & 1, place]
    entered, waiting = (
        queue.order[: last[layout.head]],
        last[layout.strings :][: last[layout.filled]],
    )
    return Stretch(
        status,
        _trace(history, steps, place, goal.edges),
        last[: layout.blockers].reshape(2, -1)[:, layout.frame :].T.copy(),
        entered[(entered[:, None] != waiting.astype(np.int64)).all(axis=1)],
        last[layout.levels : layout.depth].copy(),
    )
