"""Kernels of the general swap network: annealing the orders of the modes before and after a pass.

Two modes swap if the orders disagree on them. A pair with terms that neither swaps nor stands side
by side in one of the orders is *stranded*. That is allowed on the way, at a penalty.

``orders`` has shape (2, modes): the mode at each place, before the pass and after it. ``places``
has shape (3, modes): each mode's place in those two orders, and a row of scratch.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import helper, inner, subroutine

_REACH = 10
"""The most places that one move takes a mode. Longer moves are nearly all refused."""
_STRANDED_PENALTY = 4
"""The penalty of a stranded pair, in gates. Less lets the search wander, and more freezes it."""
_GAP_PENALTY = 7
"""The further penalty for each mode between such a pair, which draws the two together."""
_SWAP_GATES = 4
"""The gates of a bare swap in the two passes of a step."""

# The kinds of moves, which are equally likely.
_SHIFT_BEFORE = 0
_SHIFT_AFTER = 1
_SHIFT_BOTH = 2
_TRADE = 3


class PairTables(NamedTuple):
    """The interaction graph as arrays.

    Attributes:
        edges: Shape (pairs, 2): the pairs with terms, the lower mode first.
        plain: Shape (modes, modes): the gates of two modes that meet without a swap.
        swapped: The same with a swap.
    """

    edges: Array
    plain: Array
    swapped: Array


@helper
def _exchange(orders: Array, places: Array, side: int, k: int) -> int:
    """Swaps the neighbours k and k + 1 of one order. Returns the change in the number of swaps."""
    a = orders[side, k]
    b = orders[side, k + 1]
    orders[side, k] = b
    orders[side, k + 1] = a
    places[side, b] = k
    places[side, a] = k + 1
    return 1 if places[1 - side, a] < places[1 - side, b] else -1


@subroutine
def _shift(orders: Array, places: Array, side: int, source: int, goal: int) -> int:
    """Moves a mode to another place of one order. Returns the change in the number of swaps."""
    change = 0
    for k in range(source, goal):
        change += _exchange(orders, places, side, k)
    for k in range(source - 1, goal - 1, -1):
        change += _exchange(orders, places, side, k)
    return change


@subroutine
def _trade(orders: Array, places: Array, a: int, b: int) -> None:
    """Gives two modes each other's places in both orders, which keeps the number of swaps."""
    for side in range(2):
        places[side, a], places[side, b] = places[side, b], places[side, a]
        orders[side, places[side, a]] = a
        orders[side, places[side, b]] = b


@helper
def _merged_gates(orders: Array, places: Array, tables: PairTables) -> int:
    """The gates that are saved where neighbours at either end merge with their mirror image."""
    partner = places[2]  # So that a pair which is adjacent in both orders counts once.
    for mode in range(orders.shape[1]):
        partner[mode] = -1
    saved = 0
    for side in range(2):
        k = 0
        while k < orders.shape[1] - 1:
            a = orders[side, k]
            b = orders[side, k + 1]
            if tables.plain[a, b] and places[1 - side, a] < places[1 - side, b] and partner[a] != b:
                saved += tables.plain[a, b]
                partner[a] = b
                k += 1  # Mode b is taken.
            k += 1
    return saved


@inner
def pass_cost(orders: Array, places: Array, tables: PairTables, swaps: int) -> tuple[int, int]:
    """The gates of a second-order step with this many swaps in a pass, and the penalty."""
    gates = _SWAP_GATES * swaps
    penalty = 0
    for edge in range(len(tables.edges)):
        a = tables.edges[edge, 0]
        b = tables.edges[edge, 1]
        before = places[0, a] - places[0, b]
        after = places[1, a] - places[1, b]
        if before * after < 0:
            gates += 2 * tables.swapped[a, b] - _SWAP_GATES
        else:
            gates += 2 * tables.plain[a, b]
            gap = min(abs(before), abs(after)) - 1
            if gap:
                penalty += _STRANDED_PENALTY + _GAP_PENALTY * gap
    return gates - _merged_gates(orders, places, tables), penalty


@inner
def fill_places(orders: Array, places: Array) -> int:
    """Fills in each mode's places, and returns the number of swaps in a pass."""
    for k in range(orders.shape[1]):
        places[0, orders[0, k]] = k
        places[1, orders[1, k]] = k
    swaps = 0
    for k in range(orders.shape[1]):
        for earlier in range(k):
            if places[1, orders[0, earlier]] > places[1, orders[0, k]]:
                swaps += 1
    return swaps


@inner
def anneal_orders(
    orders: Array,
    places: Array,
    best: Array,
    tables: PairTables,
    draws: Array,
    temperature: float,
    least: int,
) -> int:
    """Metropolis moves on ``orders``. Returns the gates of ``best``, which start as ``least``.

    ``best`` takes any orders with fewer gates and no stranded pair. ``draws`` has shape (moves, 4),
    uniform in [0, 1): which mode, how far, which kind of move, and whether it is accepted.
    """
    size = orders.shape[1]
    swaps = fill_places(orders, places)
    gates, penalty = pass_cost(orders, places, tables, swaps)
    for move in range(len(draws)):
        mode = int(draws[move, 0] * size)
        away = 2 * draws[move, 1] - 1
        distance = int(away**3 * _REACH) + (1 if away > 0 else -1)  # The cube favours short.
        kind = int(draws[move, 2] * 4)
        before = places[0, mode]
        after = places[1, mode]
        new_before = before if kind == _SHIFT_AFTER else min(size - 1, max(0, before + distance))
        new_after = after if kind == _SHIFT_BEFORE else min(size - 1, max(0, after + distance))
        # A trade takes its partner from either order, by the next bit of the same draw.
        other = orders[1, new_after] if int(draws[move, 2] * 8) % 2 else orders[0, new_before]
        new_swaps = swaps
        if kind == _TRADE:
            _trade(orders, places, mode, other)
        else:
            new_swaps += _shift(orders, places, 0, before, new_before)
            new_swaps += _shift(orders, places, 1, after, new_after)
        new_gates, new_penalty = pass_cost(orders, places, tables, new_swaps)
        if new_gates + new_penalty <= gates + penalty - temperature * np.log(1 - draws[move, 3]):
            gates = new_gates
            penalty = new_penalty
            swaps = new_swaps
            if penalty == 0 and gates < least:
                least = gates
                for k in range(size):
                    best[0, k] = orders[0, k]
                    best[1, k] = orders[1, k]
        elif kind == _TRADE:
            _trade(orders, places, mode, other)
        else:
            _shift(orders, places, 1, new_after, after)
            _shift(orders, places, 0, new_before, before)
    return least
