"""The beam's score of a state, and of every move from it.

A state scores bonus·(strings left) + Σ weight(rank)·cost(string) over its window, and a price for
its depth. Ranks put the strings that nothing blocks first, cheapest first. Products of two strings
count too: where the product is short, one string is short once the other has gone. Near the end the
tail rows join the score. They must become single letters for the wanted last frame.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array
from qiskit_tt_mappers.algebra.kernel import helper
from qiskit_tt_mappers.algebra.lanes import (
    LANES,
    Lanes,
    capped_sum,
    lanes_of,
    load,
    store,
    sum_of,
    where,
)
from transpiler_passes.frame_search.beam_state import Layout
from transpiler_passes.frame_search.costs import COST, DOWNHILL, Costs, row_of
from transpiler_passes.frame_search.weights import (
    MAX_PAIRED,
    PAIR_GAPS,
    SHORT_PRODUCT,
    UNIT,
    UNIT_BITS,
    Score,
)

MAX_CHANGE = (1 << 15) - 1
"""A move's change of the score has 16 bits, and stops at their range."""
_EMPTY = 1 << 30
"""The key of an empty slot, which ranks last."""
_PLACE_BITS = 6
"""A rank's key ends in its place in the window, which has at most 64."""
_PLACE = 16
"""Ranks follow lateness, in which this is one place of the window."""
_BLOCKED = 1 << 18
"""The lateness of being blocked."""
_PER_BLOCKER = 6 * _PLACE
"""What a blocked string is later for each string that it waits for."""
_PER_BLOCKED_MOVE = _PLACE
"""The same for each move of its cost."""
_GAPS = np.array(PAIR_GAPS)
_COUNTING = np.arange(LANES, dtype=np.int32)

X_WORD, Z_WORD, DOWNHILLS = range(3)
"""The parts of ``Scratch.rows``."""
RISE, FALL = range(2)
"""The parts of ``Scratch.changes``."""
_SINGLE, _SHORT, _LONG = range(3)
"""The parts of ``Scratch.weights``."""
_COSTS, _KEYS, _RANKS, _PRODUCT_COSTS = range(4)
"""The parts of ``Scratch.numbers``."""


class Scratch(NamedTuple):
    """The arrays that scoring works in. The rows that *count* are those that a move can change."""

    words: Array
    """The unpacked rows of one state."""
    weights: Array
    """In units, of shape (3, ranks): for a string, and for a move of a short and a long product."""
    tail_prices: Array
    """In units, the price of each cost of a tail row, before its weight."""
    numbers: Array
    """Each slot's cost, key and rank, and the cost of each row that is a product."""
    downhills: Array
    """Each slot's downhill qubits."""
    rows: Array
    """Of shape (3, rows that count): the X word, the Z word and the downhill qubits."""
    changes: Array
    """Of shape (2, rows that count): what the row adds if its cost rises, and if it falls."""

    @classmethod
    def of(cls, layout: Layout, num_qubits: int, score: Score) -> "Scratch":
        """For states of this layout."""
        counting = layout.z + MAX_PAIRED * len(PAIR_GAPS)
        return cls(
            words=np.zeros(2 * layout.z, np.uint64),
            weights=np.zeros((3, max(layout.tail, 2 * MAX_PAIRED)), np.int32),
            tail_prices=(UNIT * np.arange(2 * num_qubits + 4) ** score.tail_exponent).astype(int),
            numbers=np.zeros((4, counting), np.int32),
            downhills=np.zeros(layout.tail, np.uint64),
            rows=np.zeros((3, counting), np.uint64),
            changes=np.zeros((2, counting), np.int16),
        )


@helper
def set_weights(weights: Array, score: Score, impatience: float) -> None:
    """The weights of one step. Impatience above 1 narrows the view, to force progress."""
    floor = UNIT * score.floor / impatience**4.0
    decay = score.decay**impatience
    pair_decay = score.pair_decay**impatience
    weight = UNIT
    pair_weight = UNIT * score.pair / impatience**2.0
    for rank in range(weights.shape[1]):
        weights[_SINGLE, rank] = weight + floor
        weights[_SHORT, rank] = pair_weight
        weights[_LONG, rank] = pair_weight * score.pair_far
        weight *= decay
        pair_weight *= pair_decay
    weights[_SINGLE, 1] = max(weights[_SINGLE, 1], 1)  # A divisor.


@helper
def _rank(state: Array, layout: Layout, costs: Costs, sorting: float, scratch: Scratch) -> None:
    """Looks up each slot's cost, and lists the slots by rank in place of their keys."""
    words = scratch.words
    slot_costs = scratch.numbers[_COSTS]
    keys = scratch.numbers[_KEYS]
    ranks = scratch.numbers[_RANKS]
    for slot in range(np.uint64(layout.window)):
        row = row_of(words[slot] | words[np.uint64(layout.z) + slot], costs)
        slot_costs[slot] = costs.table[row + COST]
        scratch.downhills[slot] = costs.table[row + DOWNHILL]
    for first in range(0, layout.tail, LANES):
        blockers = lanes_of(load(state, layout.blockers + first), np.int32)
        places = lanes_of(load(state, layout.places + first), np.int32)
        own = load(slot_costs, first)
        if_free = own * np.int32(_PLACE * sorting)
        if_blocked = own * _PER_BLOCKED_MOVE + blockers * _PER_BLOCKER + _BLOCKED
        lateness = where(blockers == 0, if_free, if_blocked) + places * _PLACE
        is_taken = (load(words, first) | load(words, layout.z + first)) != 0
        store(keys, first, where(is_taken, lateness << _PLACE_BITS | places, _EMPTY))
    for first in range(0, layout.tail, LANES):
        key = load(keys, first)
        earlier = lanes_of(0, np.int32)
        for slot in range(np.uint64(layout.window)):
            earlier = earlier + (key > keys[slot])
        store(ranks, first, earlier)
    for slot in range(np.uint64(layout.window)):
        keys[np.uint32(ranks[slot])] = slot


@helper
def score_window(
    state: Array, layout: Layout, costs: Costs, sorting: float, bonus: int, scratch: Scratch
) -> int:
    """The score of the unpacked window. Its strings become the first rows that count, by rank."""
    _rank(state, layout, costs, sorting, scratch)
    weights = scratch.weights[_SINGLE]
    moving_up = int(UNIT * (weights[0] / weights[1] - 1))
    total = 0
    for later in range(np.int64(state[np.uint64(layout.filled)]) - 1, -1, -1):
        rank = np.uint64(later)
        slot = np.uint32(scratch.numbers[_KEYS, rank])
        weight = int(weights[rank])
        cost = int(scratch.numbers[_COSTS, slot])
        scratch.rows[X_WORD, rank] = scratch.words[slot]
        scratch.rows[Z_WORD, rank] = scratch.words[np.uint64(layout.z) + slot]
        scratch.rows[DOWNHILLS, rank] = scratch.downhills[slot]
        fall = -weight
        if (cost == 1) & (state[np.uint64(layout.blockers) + slot] == 0):
            # One move emits it, and the strings behind it move up.
            fall += (total * moving_up >> UNIT_BITS) - bonus
            fall = max(-MAX_CHANGE, min(fall, MAX_CHANGE))
        scratch.changes[RISE, rank] = weight
        scratch.changes[FALL, rank] = fall
        total += weight * cost
    return total


@helper
def score_pairs(count: int, ranks: int, costs: Costs, scratch: Scratch) -> tuple[int, int]:
    """Adds the products among the first ranks to ``count`` rows. Returns their score, and rows."""
    xs = scratch.rows[X_WORD]
    zs = scratch.rows[Z_WORD]
    downhills = scratch.rows[DOWNHILLS]
    product_costs = scratch.numbers[_PRODUCT_COSTS]
    end = count
    for index in range(len(_GAPS)):
        gap = _GAPS[index]
        store(xs, end, load(xs, 0) ^ load(xs, gap))
        store(zs, end, load(zs, 0) ^ load(zs, gap))
        end += max(0, ranks - gap)
    for k in range(np.uint64(count), np.uint64(end)):
        row = row_of(xs[k] | zs[k], costs)
        downhills[k] = costs.table[row + DOWNHILL]
        product_costs[k] = costs.table[row + COST]
    prices = lanes_of(0, np.int32)
    for index in range(len(_GAPS)):
        gap = _GAPS[index]
        cost = where(load(_COUNTING, 0) < ranks - gap, load(product_costs, count), 0)
        short = load(scratch.weights[_SHORT], gap)
        long = load(scratch.weights[_LONG], gap)
        is_long = cost > SHORT_PRODUCT
        prices = prices + cost * short + where(is_long, (cost - SHORT_PRODUCT) * (long - short), 0)
        store(scratch.changes[RISE], count, where(cost < SHORT_PRODUCT, short, long))
        store(scratch.changes[FALL], count, where(is_long, long, short) * -1)
        count += max(0, ranks - gap)
    return np.int64(sum_of(prices)), count  # type: ignore[return-value]


@helper
def score_tail(
    count: int, layout: Layout, weight: int, homes: Array, costs: Costs, scratch: Scratch
) -> tuple[int, int]:
    """The same for the unpacked tail. A row with a home must end on that qubit."""
    prices = scratch.tail_prices
    total = 0
    for at in range(layout.tail, layout.scored):
        k = np.uint64(count)
        x = scratch.rows[X_WORD, k] = scratch.words[np.uint64(at)]
        z = scratch.rows[Z_WORD, k] = scratch.words[np.uint64(layout.z + at)]
        if x | z:  # The others are padding.
            home = homes[np.uint64(at)]
            away = home & ~(x | z)
            row = row_of(x | z | home, costs)
            scratch.rows[DOWNHILLS, k] = costs.table[row + DOWNHILL] & ~home | away
            cost = costs.table[row + COST] + np.uint64(away != ZERO)
            price = weight * prices[cost] >> UNIT_BITS
            scratch.changes[RISE, k] = (weight * prices[cost + ONE] >> UNIT_BITS) - price
            cheaper = cost - ONE if cost else cost
            scratch.changes[FALL, k] = (weight * prices[cheaper] >> UNIT_BITS) - price
            total += price
            count += 1
    return total, count


@helper
def _added(sums: tuple[Lanes, ...], truths: tuple[Lanes, ...], value: Lanes) -> tuple[Lanes, ...]:
    """Three sums, each with the value added in its own true lanes."""
    return (
        where(truths[0], capped_sum(sums[0], value), sums[0]),
        where(truths[1], capped_sum(sums[1], value), sums[1]),
        where(truths[2], capped_sum(sums[2], value), sums[2]),
    )


@helper
def _joined(sums: tuple[Lanes, ...], for_tau: tuple[Lanes, ...], for_sigma: Lanes) -> Lanes:
    return (
        capped_sum(capped_sum(sums[0], for_tau[0]), for_sigma),
        capped_sum(capped_sum(sums[1], for_tau[1]), for_sigma),
        capped_sum(capped_sum(sums[2], for_tau[2]), for_sigma),
    )


@helper
def score_moves(
    rows: Array,
    changes: Array,
    count: int,
    a: tuple[Lanes, int],
    b: tuple[Lanes, int],
    start: Lanes,
) -> tuple[Lanes, ...]:
    """``start`` plus what the first rows add, for each of the nine moves, on a coupler a lane.

    ``a`` and ``b`` hold the bits and the shift of each end, as in ``MoveTable``. C(σ, τ) toggles b
    in a row that anticommutes with σ on a, and toggles a in one that anticommutes with τ on b. In a
    row that does both, it toggles neither.
    """
    bit_a, shift_a = a
    bit_b, shift_b = b
    zero = lanes_of(0, np.int16)
    by_sigma = (start, start, start)
    by_tau = with_x = with_z = with_y = (zero, zero, zero)  # Each has a sum for each τ.
    for k in range(np.uint64(count)):
        rise = lanes_of(changes[RISE, k], np.int16)
        fall = lanes_of(changes[FALL, k], np.int16)
        toggling_a = where((bit_a & rows[DOWNHILLS, k] >> shift_a) == 0, rise, fall)
        toggling_b = where((bit_b & rows[DOWNHILLS, k] >> shift_b) == 0, rise, fall)
        x_a = (bit_a & rows[X_WORD, k] >> shift_a) != 0
        z_a = (bit_a & rows[Z_WORD, k] >> shift_a) != 0
        x_b = (bit_b & rows[X_WORD, k] >> shift_b) != 0
        z_b = (bit_b & rows[Z_WORD, k] >> shift_b) != 0
        # Whether the row anticommutes with X, with Z and with Y.
        on_a = (z_a, x_a, x_a ^ z_a)
        on_b = (z_b, x_b, x_b ^ z_b)
        by_sigma = _added(by_sigma, on_a, toggling_b)
        by_tau = _added(by_tau, on_b, toggling_a)
        neither = zero - capped_sum(toggling_a, toggling_b)
        with_x = _added(with_x, on_b, where(on_a[0], neither, 0))
        with_z = _added(with_z, on_b, where(on_a[1], neither, 0))
        with_y = _added(with_y, on_b, where(on_a[2], neither, 0))
    return (
        _joined(with_x, by_tau, by_sigma[0])
        + _joined(with_z, by_tau, by_sigma[1])
        + _joined(with_y, by_tau, by_sigma[2])
    )
