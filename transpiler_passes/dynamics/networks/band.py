"""Kernels of the sliding network: the band of two ordered colours, and its annealing.

Two modes of one colour never swap. A line of the modes is then a staircase in the grid of pairs
(row, column), and a swap moves it over one cell. A pass sweeps the least band that holds every
term. The idea is close to "Optimal fermionic swap networks for Hubbard models", arXiv:2001.08324.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import inner

_REACH = 12
"""The farthest that one move takes a mode. Longer moves are nearly all refused."""
_EXCHANGES = 0.3
"""The share of moves that exchange two modes. The rest shift those between, a gentler change."""


class Terms(NamedTuple):
    """The graph. Modes below ``rows`` have the first colour, and ``edges`` go from those.

    ``plain`` and ``swapped`` are the gates of any two modes, in a corner of the band and inside it.
    """

    rows: int
    edges: Array
    plain: Array
    swapped: Array
    depth_weight: float


class Band(NamedTuple):
    """Scratch: each mode's place, the columns [first, last) of each row, and a clock a column."""

    place: Array
    first: Array
    last: Array
    clock: Array


def empty_band(size: int) -> Band:
    """Room for this many modes."""
    return Band(*(np.zeros(size + 1, np.int64) for _ in Band._fields))


@inner
def sweep_cost(order: Array, terms: Terms, band: Band, limit: float) -> float:
    """Gates plus weighted depth of a second-order step, or a bound on it above ``limit``."""
    rows, size = terms.rows, len(order)
    place, first, last, clock = band.place, band.first, band.last, band.clock
    for k in range(size):
        place[order[k]], first[k], last[k], clock[k] = k, size, 0, 0
    for edge in range(len(terms.edges)):
        row, column = place[terms.edges[edge, 0]], place[terms.edges[edge, 1]]
        first[row], last[row] = min(first[row], column), max(last[row], column + 1)
    cells = 0
    for row in range(1, rows):
        last[row] = max(last[row], last[row - 1])
        first[rows - 1 - row] = min(first[rows - 1 - row], first[rows - row])
    for row in range(rows):
        cells += last[row] - first[row]
    if 4 * cells - 6 * rows > limit:
        return np.inf
    gates = depth = 0
    for row in range(rows - 1, -1, -1):
        opens = first[row] if row == rows - 1 or first[row + 1] > first[row] else -1
        closes = last[row] - 1 if row == 0 or last[row - 1] < last[row] else -1
        time = 0
        for column in range(first[row], last[row]):
            if column == opens or column == closes:  # noqa: SIM109
                cost = terms.plain[order[row], order[column]]
            else:
                cost = 2 * terms.swapped[order[row], order[column]]
            gates += cost
            time = clock[column] = max(time, clock[column]) + cost
        depth = max(depth, time)
    return gates + terms.depth_weight * depth


@inner
def _move(order: Array, source: int, goal: int, exchange: bool) -> None:
    """Moves one entry to another place, in exchange or with those between shifted by one."""
    entry, way = order[source], 1 if goal > source else -1
    if exchange:
        order[source] = order[goal]
    else:
        for k in range(source, goal, way):
            order[k] = order[k + way]
    order[goal] = entry


@inner
def anneal_band(
    order: Array, best: Array, terms: Terms, band: Band, draws: Array, heat: float
) -> float:
    """One Metropolis move for each row of ``draws``. Keeps ``best``, and returns its cost."""
    least, cost = sweep_cost(best, terms, band, np.inf), sweep_cost(order, terms, band, np.inf)
    for move in range(len(draws)):
        source = int(draws[move, 0] * len(order))
        away = 2 * draws[move, 1] - 1
        goal = source + int(away**3 * _REACH) + (1 if away > 0 else -1)
        if not 0 <= goal < len(order) or (goal < terms.rows) != (source < terms.rows):
            continue
        exchange, limit = draws[move, 2] < _EXCHANGES, cost - heat * np.log(1 - draws[move, 3])
        _move(order, source, goal, exchange)
        new = sweep_cost(order, terms, band, limit)
        if new <= limit:
            cost = new
        else:
            _move(order, goal, source, exchange)
        if cost < least:
            least = cost
            for k in range(len(order)):
                best[k] = order[k]
    return least
