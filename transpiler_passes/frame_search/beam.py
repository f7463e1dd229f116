"""The beam search over moves on coupled pairs, for at most 64 qubits.

A state scores bonus·(strings left) + Σ decay^rank·cost(string) over its window. Ranks put the
strings that nothing blocks first, cheapest first. Near the end the tail rows join the score: they
are what must become single letters for the last frame to be the one that is wanted.
"""

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, Array, lowest_bit
from qiskit_tt_mappers.algebra.kernel import inner, kernel
from transpiler_passes.frame_search.beam_state import (
    Costs,
    Layout,
    apply_move,
    rebase,
    settle,
    signature,
    toggles,
)

DONE, PAUSED, STALLED = 0, 1, 2
_UNIT = 1024.0
_SPARE = 3
"""Candidates kept for each place in the beam, since many turn out to be duplicates."""
Knobs = tuple[float, float, float, float, float, float]
"""decay, bonus, the tail's weight, its decay and its exponent, and how strongly ranks sort."""


@inner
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


@inner
def _replace_top(heap: Array, size: int, key: int) -> None:
    place, child = 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1] > heap[child]
        if heap[child] <= key:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = key


@inner
def _weigh_window(
    state: Array,
    layout: Layout,
    costs: Costs,
    weights: Array,
    knobs: Knobs,
    work: Array,
    change: Array,
) -> int:
    """The window's score. ``change[k, q]`` is what toggling qubit q of string k adds to it."""
    rows, count, values = layout[2], np.int64(state[-2]), costs[1]
    size, order = values.shape[1] - 1, work[0]
    for k in range(count):
        slot = toggles(state[k] | state[rows + k], costs)
        for qubit in range(size + 1):
            change[k, qubit] = values[slot, qubit]
        lateness = 1 << 20 if state[2 * rows + k] else np.int64(knobs[5] * change[k, size])
        key = (lateness + k) * 64 + k
        place = k
        while place and order[place - 1] > key:
            order[place] = order[place - 1]
            place -= 1
        order[place] = key
    total = 0
    for rank in range(count - 1, -1, -1):
        k = order[rank] & 63
        weight, cost = weights[rank], change[k, size]
        for qubit in range(size):
            change[k, qubit] = weight * (change[k, qubit] - cost)
        if cost == 1 and not state[2 * rows + k]:
            # One move emits it, and the strings behind it move up.
            gain = np.int64(total * (weights[0] / weights[1] - 1) - knobs[1] * _UNIT)
            rest = state[k] | state[rows + k]
            while rest:
                change[k, lowest_bit(rest)] += gain
                rest &= rest - ONE
        total += weight * cost
    return total


@inner
def _weigh_tail(
    state: Array, layout: Layout, costs: Costs, homes: Array, prices: Array, change: Array
) -> int:
    """The same for the tail. A row with a home must end on that qubit."""
    window, tail, rows = layout
    values, total = costs[1], 0
    size = values.shape[1] - 1
    for k in range(window, window + tail):
        support, home = state[k] | state[rows + k], homes[k - window]
        slot, away = toggles(support | home, costs), np.int64((support & home) != home)
        price = prices[values[slot, size] + away]
        for qubit in range(size):
            change[k, qubit] = prices[values[slot, qubit] + away] - price
        if home:
            change[k, lowest_bit(home)] = prices[values[slot, size] + 1 - away] - price
        total += price
    return total


@inner
def _tally(
    state: Array, rows: int, start: int, stop: int, change: Array, adjacency: Array, pairs: Array
) -> None:
    """Sums into ``pairs[a, b, letter on a, letter on b]`` what toggling b would add."""
    for k in range(start, stop):
        x, z = state[k], state[rows + k]
        support = x | z
        while support:
            a = np.uint64(lowest_bit(support))
            support &= support - ONE
            first = np.uint64(4) * ((x >> a & ONE) | (z >> a & ONE) << ONE)
            others = adjacency[a, 0]
            while others:
                b = np.uint64(lowest_bit(others))
                others &= others - ONE
                pairs[a, b, first + ((x >> b & ONE) | (z >> b & ONE) << ONE)] += change[k, b]


@inner
def _propose(
    edges: Array, allowed: int, pairs: Array, score: int, first: int, heap: Array, size: int
) -> int:
    """Offers the nine moves of every edge, and clears the sums."""
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        ab, ba = pairs[a, b], pairs[b, a]
        added = np.int64(ab[4]) + ab[8] + ab[12] + ba[4] + ba[8] + ba[12]
        for sigma in range(1, 4):
            for tau in range(1, 4):
                # b joins a string that has another letter than σ on a, or leaves it if it has τ.
                on_b = (
                    ab[4 + tau] + ab[8 + tau] + ab[12 + tau] - ab[4 * sigma + tau] - ab[4 * sigma]
                )
                on_a = (
                    ba[4 + sigma]
                    + ba[8 + sigma]
                    + ba[12 + sigma]
                    - ba[4 * tau + sigma]
                    - ba[4 * tau]
                )
                move = 3 * sigma + tau - 4
                key = (score + added + on_a + on_b) << 32 | (first + 9 * edge + move)
                if (size < len(heap) or key < heap[0]) and allowed >> move & 1:
                    size = _offer(heap, size, key)
        for k in range(16):
            ab[k] = ba[k] = 0
    return size


@inner
def _left(state: Array, total: int) -> int:
    return total - np.int64(state[-1]) + np.int64(state[-2])  # type: ignore[return-value]


@inner
def _set_weights(weights: Array, prices: Array, knobs: Knobs, left: int, impatience: float) -> None:
    for rank in range(len(weights)):
        weights[rank] = max(np.int64(_UNIT * knobs[0] ** (rank * impatience)), np.int64(rank < 2))
    scale = _UNIT * knobs[2] * knobs[3] ** (left * impatience)
    for cost in range(len(prices)):
        prices[cost] = np.int64(scale * cost ** knobs[4])


@inner
def _search(
    beams: Array,
    layout: Layout,
    strings: Array,
    homes: Array,
    is_group: bool,
    edges: Array,
    allowed: int,
    costs: Costs,
    knobs: Knobs,
    history: Array,
    scratch: tuple[Array, Array, Array, Array, Array, Array],
) -> tuple[int, int, int]:
    """Returns why it stopped, after how many steps, and the place of the best state."""
    heap, seen, work, prices, change, pairs = scratch
    window, tail, rows = layout
    width, size, fan = beams.shape[1], len(pairs), 9 * len(edges)
    settle(beams[0, 0], layout, strings)
    if is_group:
        rebase(beams[0, 0], layout, costs)
    alive, idle, fewest, lowest = 1, 0, len(strings) + 1, 1 << 60
    for step in range(len(history) + 1):
        beam, children = beams[step & 1], beams[1 - (step & 1)]
        left = len(strings)
        for place in range(alive):
            left = min(left, _left(beam[place], len(strings)))
        idle, fewest = 0 if left < fewest else idle + 1, min(left, fewest)
        _set_weights(work[1], prices, knobs, left, max(1.0, idle / (size + 2)))
        with_tail, offered, best, best_score = tail > 0 and prices[1] > 0, 0, 0, 1 << 60
        for place in range(alive):
            state = beam[place]
            behind = _left(state, len(strings)) - left
            score = _weigh_window(state, layout, costs, work[1], knobs, work, change)
            _tally(state, rows, 0, np.int64(state[-2]), change, costs[2][0], pairs)
            if with_tail:
                score += _weigh_tail(state, layout, costs, homes, prices, change)
                _tally(state, rows, window, window + tail, change, costs[2][0], pairs)
            if left + behind == 0 and score == 0:
                return DONE, step, place
            score += np.int64(min(behind, 1000) * knobs[1] * _UNIT)
            if score < best_score:
                best, best_score = place, score
            offered = _propose(edges, allowed, pairs, score, place * fan, heap, offered)
        if left == 0 and best_score < lowest:
            idle, lowest = 0, best_score
        if step == len(history) or idle > 6 * size + 20:
            return (PAUSED if step == len(history) else STALLED), step, best
        for end in range(offered - 1, 0, -1):
            top = heap[0]
            _replace_top(heap, end, heap[end])
            heap[end] = top
        alive = 0
        for k in range(offered):
            code = heap[k] & 0xFFFFFFFF
            parent, child, move = beam[code // fan], children[alive], code % fan
            for word in range(len(child)):
                child[word] = parent[word]
            a, b = edges[move // 9, 0], edges[move // 9, 1]
            apply_move(child, rows, a, 1 + move % 9 // 3, b, 1 + move % 3)
            settle(child, layout, strings)
            if is_group and with_tail:
                rebase(child, layout, costs)
            key = signature(child, layout, with_tail)
            slot = (key >> np.uint64(20)) & np.uint64(len(seen) - 1)
            if seen[slot] != key:
                seen[slot], history[step, alive] = key, code
                alive += 1
                if alive == width:
                    break
        if not alive:
            return STALLED, step, best
    return STALLED, 0, 0


def beam_search(
    strings: Array,
    frame: Array,
    tail: Array,
    homes: Array,
    is_group: bool,
    edges: Array,
    allowed: int,
    costs: Costs,
    knobs: Knobs,
    window: int,
    width: int,
    max_steps: int,
) -> tuple[int, Array]:
    """Searches from a frame, and returns why it stopped and the rows (a, σ, b, τ) of its moves.

    ``strings``, ``frame`` and ``tail`` have an X word and a Z word in each row. Bit 3σ + τ − 4 of
    ``allowed`` permits a move.
    """
    size, rows = len(frame) // 2, window + len(tail) + len(frame)
    beams = np.zeros((2, width, 2 * rows + window + 2), np.uint64)
    beams[0, 0, : 2 * rows].reshape(2, rows)[:, window:] = np.concatenate([tail, frame]).T
    history = np.empty((max_steps, width), np.int32)
    scratch = (
        np.empty(_SPARE * width + 8, np.int64),
        np.zeros(1 << min(20, (32 * width).bit_length()), np.uint64),
        np.zeros((2, window), np.int64),
        np.zeros(2 * size + 2, np.int64),
        np.zeros((window + len(tail), size + 1), np.int32),
        np.zeros((size, size, 16), np.int32),
    )
    layout = (window, len(tail), rows)
    status, steps, place = _search(
        beams, layout, strings, homes, is_group, edges, allowed, costs, knobs, history, scratch
    )
    codes = _trace(history, steps, place, 9 * len(edges))
    ends = edges[codes // 9]
    return status, np.stack([ends[:, 0], 1 + codes % 9 // 3, ends[:, 1], 1 + codes % 3], axis=1)


@kernel
def _trace(history: Array, steps: int, place: int, fan: int) -> Array:
    codes = np.empty(steps, np.int64)
    for step in range(steps - 1, -1, -1):
        place, codes[step] = divmod(history[step, place], fan)
    return codes
