"""The beam's score of a state, and of every move from it.

A state scores bonus·(strings left) + Σ decay^rank·cost(string) over its window, and a price for its
depth. Ranks put the strings that nothing blocks first, cheapest first. Near the end the tail rows
join the score: they are what must become single letters for the last frame to be the wanted one.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, Array, lowest_bit
from qiskit_tt_mappers.algebra.kernel import helper
from transpiler_passes.frame_search.beam_state import Layout
from transpiler_passes.frame_search.costs import Costs, row_of

UNIT = 1024.0
"""Scores are integers, and this is one move of the first string."""
_BLOCKED = 1 << 20
"""Ranks a blocked string after all that are free."""
_PLACE_BITS = 6
"""A rank's key ends in its place in the window, which has at most 64."""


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


class Scratch(NamedTuple):
    """The arrays that scoring works in."""

    weights: Array
    """decay^rank, in units."""
    prices: Array
    """What a tail row of each cost adds."""
    ranked: Array
    rows: Array
    """The row of the cost table for each place in the window."""
    change: Array
    """What toggling each qubit of one tail row adds."""
    sums: Array
    """``sums[a, b, 4·(letter on a) + letter on b]`` is what toggling b in such rows adds."""

    @classmethod
    def of(cls, window: int, size: int) -> "Scratch":
        """For a window of this many strings on this many qubits."""
        rows, sums = np.zeros(window, np.uint64), np.zeros((size, size, 16), np.int32)
        weights, ranked = np.zeros((2, window), np.int64)
        return cls(
            weights, np.zeros(2 * size + 4, np.int64), ranked, rows, np.zeros(size, np.int64), sums
        )


@helper
def set_weights(scratch: Scratch, score: Score, left: int, impatience: float) -> None:
    """The weights of one step. Impatience above 1 narrows the view, to force progress."""
    for rank in range(len(scratch.weights)):
        weight = np.int64(UNIT * score.decay ** (rank * impatience))
        scratch.weights[rank] = max(weight, np.int64(rank < 2))
    scale = UNIT * score.tail_weight * score.tail_decay ** (left * impatience)
    for cost in range(len(scratch.prices)):
        scratch.prices[cost] = np.int64(scale * cost**score.tail_exponent) if scale >= 1 else 0


@helper
def _letter(x: np.uint64, z: np.uint64, qubit: np.uint64) -> np.uint64:
    return (x >> qubit & ONE) | (z >> qubit & ONE) << ONE


@helper
def _tally(
    x: np.uint64, z: np.uint64, weight: int, change: Array, neighbours: Array, sums: Array
) -> None:
    """Adds weight·change[b] to ``sums`` for each coupler (a, b) that starts in the string."""
    support = x | z
    while support:
        a = np.uint64(lowest_bit(support))
        support &= support - ONE
        first, others = np.uint64(4) * _letter(x, z, a), neighbours[a]
        while others:
            b = np.uint64(lowest_bit(others))
            others &= others - ONE
            sums[a, b, first + _letter(x, z, b)] += weight * change[b]


@helper
def score_window(state: Array, layout: Layout, costs: Costs, score: Score, scratch: Scratch) -> int:
    """The window's score. What each toggle would add to it goes into ``scratch.sums``."""
    zs, blockers = state[layout.z :], state[layout.blockers :]
    filled, size = np.int64(state[layout.filled]), len(costs.neighbours)
    ranked, weights, sums = scratch.ranked, scratch.weights, scratch.sums
    for k in range(filled):
        row = scratch.rows[k] = row_of(state[k] | zs[k], costs)
        lateness = _BLOCKED if blockers[k] else np.int64(score.sorting * costs.table[row, size])
        key, place = (lateness + k) << _PLACE_BITS | k, k
        while place and ranked[place - 1] > key:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = key
    total = 0
    for rank in range(filled - 1, -1, -1):
        k = ranked[rank] & ((1 << _PLACE_BITS) - 1)
        x, z, change = state[k], zs[k], costs.table[scratch.rows[k]]
        _tally(x, z, weights[rank], change, costs.neighbours, sums)
        if change[size] == 1 and not blockers[k]:
            # One move emits it, and the strings behind it move up.
            gain = np.int64(total * (weights[0] / weights[1] - 1) - score.bonus * UNIT)
            a = np.uint64(lowest_bit(x | z))
            b = np.uint64(lowest_bit((x | z) ^ ONE << a))
            sums[a, b, np.uint64(4) * _letter(x, z, a) + _letter(x, z, b)] += gain
            sums[b, a, np.uint64(4) * _letter(x, z, b) + _letter(x, z, a)] += gain
        total += weights[rank] * change[size]
    return total


@helper
def score_tail(state: Array, layout: Layout, costs: Costs, homes: Array, scratch: Scratch) -> int:
    """The same for the tail. A row with a home must end on that qubit."""
    zs, prices, change = state[layout.z :], scratch.prices, scratch.change
    size, total = len(costs.neighbours), 0
    for k in range(layout.tail, layout.frame):
        support, home = state[k] | zs[k], homes[k - layout.tail]
        row = costs.table[row_of(support | home, costs)]
        away = np.int64((support & home) != home)
        cost = row[size] + away
        for qubit in range(size):
            change[qubit] = prices[cost + row[qubit]] - prices[cost]
        if home:
            change[lowest_bit(home)] = prices[cost + 1 - 2 * away] - prices[cost]
        _tally(state[k], zs[k], 1, change, costs.neighbours, scratch.sums)
        total += prices[cost]
    return total


@helper
def toggled(sums: Array, own: int, other: int) -> int:
    """What a move adds by toggling b, from ``sums[a, b]``, with ``own`` on a and ``other`` on b.

    b joins a row that has another letter than ``own`` on a, or leaves it if it has ``other`` there.
    """
    joining = np.int64(sums[4]) + sums[8] + sums[12] - sums[4 * own]
    leaving = np.int64(sums[4 + other]) + sums[8 + other] + sums[12 + other] - sums[4 * own + other]
    return joining + leaving  # type: ignore[no-any-return]
