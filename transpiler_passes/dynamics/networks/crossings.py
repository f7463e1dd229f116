"""Kernels of the general swap network: annealing the orders of the modes before and after a pass.

Two modes swap if the orders disagree on them. A pair with terms that neither swaps nor stands side
by side in one of the orders is *stranded*, which is allowed on the way, at a price.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import inner

_REACH = 10
"""The farthest that one move takes a mode. Longer moves are nearly all refused."""
_STRANDED = 4
"""The price of a stranded pair, in gates. Less lets the search wander, and more freezes it."""
_APART = 7
"""The further price of each mode between such a pair."""


class Graph(NamedTuple):
    """The pairs with terms, and the gates of any two modes without a swap and with one."""

    edges: Array
    plain: Array
    swapped: Array


@inner
def _exchange(orders: Array, places: Array, side: int, k: int) -> int:
    """Swaps the neighbours k and k + 1 of one order. Returns the change in the number of swaps."""
    a, b = orders[side, k], orders[side, k + 1]
    orders[side, k], orders[side, k + 1] = b, a
    places[side, a], places[side, b] = k + 1, k
    return 1 if places[1 - side, a] < places[1 - side, b] else -1


@inner
def _shift(orders: Array, places: Array, side: int, source: int, goal: int) -> int:
    change = 0
    for k in range(source, goal):
        change += _exchange(orders, places, side, k)
    for k in range(source - 1, goal - 1, -1):
        change += _exchange(orders, places, side, k)
    return change


@inner
def _rename(orders: Array, places: Array, a: int, b: int) -> None:
    for side in range(2):
        places[side, a], places[side, b] = places[side, b], places[side, a]
        orders[side, places[side, a]], orders[side, places[side, b]] = a, b


@inner
def pass_cost(orders: Array, places: Array, graph: Graph, swaps: int) -> tuple[int, int]:
    """The gates of a second-order step with this many swaps a pass, and the price of the stranded.

    Row 2 of ``places`` is scratch.
    """
    gates, price = 4 * swaps, 0
    for edge in range(len(graph.edges)):
        a, b = graph.edges[edge, 0], graph.edges[edge, 1]
        before, after = places[0, a] - places[0, b], places[1, a] - places[1, b]
        if before * after < 0:
            gates += 2 * graph.swapped[a, b] - 4
        else:
            gates += 2 * graph.plain[a, b]
            gap = min(abs(before), abs(after)) - 1
            price += _STRANDED + _APART * gap if gap else 0
    # Disjoint neighbours at either end merge with their mirror image.
    for mode in range(orders.shape[1]):
        places[2, mode] = -1
    for side in range(2):
        k = 0
        while k < orders.shape[1] - 1:
            a, b = orders[side, k], orders[side, k + 1]
            if (
                graph.plain[a, b]
                and places[1 - side, a] < places[1 - side, b]
                and places[2, a] != b
            ):
                gates -= graph.plain[a, b]
                places[2, a] = b
                k += 1
            k += 1
    return gates, price


@inner
def anneal_orders(
    orders: Array, places: Array, best: Array, graph: Graph, draws: Array, heat: float, least: int
) -> int:
    """One Metropolis move for each row of ``draws``.

    ``best`` takes orders with no stranded pair and fewer than ``least`` gates. Returns its gates.
    """
    size, swaps = orders.shape[1], 0
    for k in range(size):
        places[0, orders[0, k]] = places[1, orders[1, k]] = k
    for k in range(size):
        for earlier in range(k):
            swaps += places[1, orders[0, earlier]] > places[1, orders[0, k]]
    gates, price = pass_cost(orders, places, graph, swaps)
    for move in range(len(draws)):
        mode, away = int(draws[move, 0] * size), 2 * draws[move, 1] - 1
        step = int(away**3 * _REACH) + (1 if away > 0 else -1)
        # Kinds 0 and 1 move a mode in one order, 2 in both, and 3 trades it for another.
        kind, side = int(draws[move, 2] * 4), int(draws[move, 2] * 8) % 2
        first, last = places[0, mode], places[1, mode]
        goals = (
            min(size - 1, max(0, first + step * (kind != 1))),
            min(size - 1, max(0, last + step * (kind != 0))),
        )
        other, change = orders[side, goals[side]], 0
        if kind == 3:
            _rename(orders, places, mode, other)
        else:
            change = _shift(orders, places, 0, first, goals[0])
            change += _shift(orders, places, 1, last, goals[1])
        new, fine = pass_cost(orders, places, graph, swaps + change)
        if new + fine <= gates + price - heat * np.log(1 - draws[move, 3]):
            gates, price, swaps = new, fine, swaps + change
            if not price and gates < least:
                least = gates
                for k in range(size):
                    best[0, k], best[1, k] = orders[0, k], orders[1, k]
        elif kind == 3:
            _rename(orders, places, mode, other)
        else:
            _shift(orders, places, 1, goals[1], last)
            _shift(orders, places, 0, goals[0], first)
    return least
