"""The beam's score of a state, and of every move from it.

A state scores bonus·(strings left) + Σ weight(rank)·cost(string) over its window, and a price for
its depth. Ranks put the strings that nothing blocks first, cheapest first. Products of the first
strings count too: where the product is short, one string is short once the other has gone. Near the
end the tail rows join the score. They must become single letters for the wanted last frame.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array
from qiskit_tt_mappers.algebra.kernel import helper
from qiskit_tt_mappers.algebra.lanes import LANES, Lanes, capped_sum, lanes_of, load, store, where
from transpiler_passes.frame_search.beam_state import Layout, supports
from transpiler_passes.frame_search.costs import COST, DOWNHILL, Costs, row_of

_UNIT_BITS = 8
UNIT = float(1 << _UNIT_BITS)
"""Scores are integers, and this is one move of the first string."""
MAX_CHANGE = (1 << 15) - 1
"""A move's change of the score has 16 bits, and stops at their range."""
_EMPTY = 1 << 30
_PLACE_BITS = 6
"""A rank's key ends in its place in the window, which has at most 64."""
_PLACE, _BLOCKED = 16, 1 << 18
"""Ranks follow lateness, in which this is one place of the window, and this is being blocked."""
_PER_BLOCKER, _PER_BLOCKED_MOVE = 6 * _PLACE, _PLACE
"""What a blocked string is later for each string that it waits for, and for each move of cost."""
_PAIRED, _PAIR_SPAN = 7, 3
"""Products are taken among this many first ranks, at most this far apart. More gain little."""
PAIR_ROWS = sum(min(rank, _PAIR_SPAN) for rank in range(_PAIRED))


class Score(NamedTuple):
    """The weights of the score. The defaults are the best found over molecules and lattices."""

    decay: float = 0.81
    """Lower looks less far ahead."""
    bonus: float = 5.0
    """Higher emits a string now, and cares less for the next ones."""
    sorting: float = 8.0
    """The places in the window that a string falls behind for each move of its cost."""
    tail_weight: float = 0.5
    tail_decay: float = 0.81
    """The tail counts less by this factor for each string left."""
    tail_exponent: float = 0.9
    """Below 1, it finishes a few tail rows before it shortens them all."""
    depth: float = 0.0
    """The price of a layer, in moves of the first string."""
    floor: float = 0.0
    """A weight that every rank has on top. It suits long runs of strings that commute."""
    pair: float = 0.0
    """The weight of a product, as a share of the weight of its later factor."""


class Scratch(NamedTuple):
    """The arrays that scoring works in."""

    weights: Array
    """Of each rank, in units."""
    powers: Array
    """Each cost to the tail's exponent."""
    prices: Array
    """What a tail row of each cost adds."""
    costs: Array
    downhills: Array
    keys: Array
    ranked: Array
    """These four have an entry for each slot."""
    rows: Array
    """The X word, Z word and downhill qubits of each row that counts."""
    changes: Array
    """What such a row adds if its cost rises, and if it falls."""

    @classmethod
    def of(cls, layout: Layout, size: int, dtype: np.dtype, score: Score) -> "Scratch":
        """For states of this layout on this many qubits."""
        costs = np.arange(2 * size + 4)
        slot_costs, keys, ranked = np.zeros((3, layout.tail), np.int32)
        return cls(
            weights=np.zeros(layout.tail, np.int64),
            powers=costs**score.tail_exponent,
            prices=np.zeros_like(costs),
            costs=slot_costs,
            downhills=np.zeros(layout.tail, dtype),
            keys=keys,
            ranked=ranked,
            rows=np.zeros((layout.frame + PAIR_ROWS, 3), dtype),
            changes=np.zeros((layout.frame + PAIR_ROWS, 2), np.int16),
        )


@helper
def set_weights(scratch: Scratch, score: Score, left: int, impatience: float) -> None:
    """The weights of one step. Impatience above 1 narrows the view, to force progress."""
    weight, decay, floor = UNIT, score.decay**impatience, UNIT * score.floor / impatience**4
    for rank in range(len(scratch.weights)):
        scratch.weights[rank] = max(np.int64(weight + floor), np.int64(rank < 2))
        weight *= decay
    scale = UNIT * score.tail_weight * score.tail_decay ** (left * impatience)
    for cost in range(len(scratch.prices)):
        scratch.prices[cost] = np.int64(scale * scratch.powers[cost]) if scale >= 1 else 0


@helper
def _rank(state: Array, layout: Layout, costs: Costs, score: Score, scratch: Scratch) -> None:
    """Looks up each slot's cost, and lists the slots by rank."""
    zs, keys = state[layout.z :], scratch.keys
    for slot in range(layout.window):
        row = row_of(np.uint64(state[slot] | zs[slot]), costs)
        scratch.costs[slot] = costs.table[row, COST]
        scratch.downhills[slot] = costs.table[row, DOWNHILL]
    for first in range(0, layout.tail, LANES):
        blockers = lanes_of(load(state, layout.blockers + first), np.int32)
        places = lanes_of(load(state, layout.places + first), np.int32)
        own = load(scratch.costs, first)
        if_free = own * np.int32(_PLACE * score.sorting)
        if_blocked = own * _PER_BLOCKED_MOVE + blockers * _PER_BLOCKER + _BLOCKED
        lateness = where(blockers == 0, if_free, if_blocked) + places * _PLACE
        key = lateness * (1 << _PLACE_BITS) + places
        store(keys, first, where(supports(state, layout, first) != 0, key, _EMPTY))
    for first in range(0, layout.tail, LANES):
        key, ranks = load(keys, first), lanes_of(0, np.int32)
        for slot in range(layout.window):
            ranks = ranks + (key > keys[slot])
        store(scratch.ranked, first, ranks)
    for slot in range(layout.window):
        keys[np.uint32(scratch.ranked[slot])] = slot


@helper
def score_window(state: Array, layout: Layout, costs: Costs, score: Score, scratch: Scratch) -> int:
    """The window's score. Its strings become the first of ``scratch.rows``."""
    _rank(state, layout, costs, score, scratch)
    zs, blockers = state[layout.z :], state[layout.blockers :]
    weights, rows, changes = scratch.weights, scratch.rows, scratch.changes
    moving_up, bonus = np.int64(UNIT * (weights[0] / weights[1] - 1)), np.int64(score.bonus * UNIT)
    total = 0
    for rank in range(np.int64(state[layout.filled]) - 1, -1, -1):
        k = np.uint64(rank)
        slot, weight = np.uint32(scratch.keys[k]), weights[k]
        cost = np.int64(scratch.costs[slot])
        rows[k, 0], rows[k, 1], rows[k, 2] = state[slot], zs[slot], scratch.downhills[slot]
        # If one move emits it, the strings behind it move up.
        gain = ((total * moving_up >> _UNIT_BITS) - bonus) * ((cost == 1) & (blockers[slot] == 0))
        changes[k, 0], changes[k, 1] = weight, min(gain - weight, MAX_CHANGE)
        total += weight * cost
    return total


@helper
def score_pairs(filled: int, costs: Costs, score: Score, scratch: Scratch) -> tuple[int, int]:
    """The score of the products, whose rows follow the window's, and the count of rows so far."""
    rows, changes, total, count = scratch.rows, scratch.changes, 0, np.uint64(filled)
    for later in range(1, min(filled, _PAIRED) if score.pair else 0):
        j = np.uint64(later)
        weight = np.int64(score.pair * scratch.weights[j])
        for earlier in range(max(0, later - _PAIR_SPAN), later):
            i = np.uint64(earlier)
            x, z = rows[i, 0] ^ rows[j, 0], rows[i, 1] ^ rows[j, 1]
            row = row_of(np.uint64(x | z), costs)
            rows[count, 0], rows[count, 1], rows[count, 2] = x, z, costs.table[row, DOWNHILL]
            changes[count, 0], changes[count, 1] = weight, -weight
            total, count = total + int(weight * np.int64(costs.table[row, COST])), count + ONE
    return total, np.int64(count)  # type: ignore[return-value]


@helper
def score_tail(
    state: Array, layout: Layout, costs: Costs, homes: Array, scratch: Scratch, first: int
) -> int:
    """The same for the tail, from row ``first`` on. A row with a home must end on that qubit."""
    zs, prices, rows, changes = state[layout.z :], scratch.prices, scratch.rows, scratch.changes
    total = 0
    for j in range(layout.tail_rows):
        x, z, home, k = state[layout.tail + j], zs[layout.tail + j], homes[j], first + j
        support = np.uint64(x | z)
        row, away = row_of(support | home, costs), home & ~support
        cost = np.int64(costs.table[row, COST]) + (away != ZERO)
        rows[k, 0], rows[k, 1], rows[k, 2] = x, z, costs.table[row, DOWNHILL] & ~home | away
        changes[k, 0] = prices[cost + 1] - prices[cost]
        changes[k, 1] = prices[max(cost - 1, 0)] - prices[cost]
        total += prices[cost]
    return total


@helper
def _with_row(
    sums: tuple[Lanes, ...], clash: Lanes, on: tuple[Lanes, ...], off: tuple[Lanes, ...]
) -> tuple[Lanes, ...]:
    return (
        capped_sum(sums[0], where(clash, on[0], off[0])),
        capped_sum(sums[1], where(clash, on[1], off[1])),
        capped_sum(sums[2], where(clash, on[2], off[2])),
    )


@helper
def score_moves(
    scratch: Scratch, count: int, a: Lanes, b: Lanes, start: Lanes
) -> tuple[Lanes, ...]:
    """``start`` plus what the first rows add, for each of the nine moves, on a coupler a lane.

    ``a`` and ``b`` hold the bit of each end. C(σ, τ) toggles b in a row that anticommutes with σ on
    a and commutes with τ on b, and it toggles a in the opposite case.
    """
    rows, changes = scratch.rows, scratch.changes
    by_x = by_z = by_y = (start, start, start)
    for row in range(count):
        k = np.uint64(row)
        x, z, downhill = rows[k, 0], rows[k, 1], rows[k, 2]
        up, down = lanes_of(changes[k, 0], np.int16), lanes_of(changes[k, 1], np.int16)
        for_a, for_b = where((a & downhill) == 0, up, down), where((b & downhill) == 0, up, down)
        xa, za, xb, zb = (a & x) != 0, (a & z) != 0, (b & x) != 0, (b & z) != 0
        on = (where(zb, 0, for_b), where(xb, 0, for_b), where(xb ^ zb, 0, for_b))
        off = (where(zb, for_a, 0), where(xb, for_a, 0), where(xb ^ zb, for_a, 0))
        by_x, by_z = _with_row(by_x, za, on, off), _with_row(by_z, xa, on, off)
        by_y = _with_row(by_y, xa ^ za, on, off)
    return by_x + by_z + by_y
