"""Kernels of the sliding network: the band of two ordered colours, and its annealing.

Every term joins a mode of the first colour to one of the second, and two modes of one colour never
swap. Take the first colour's modes as the rows of a grid, and the second's as its columns. An order
of all modes on the line is then a staircase through the grid, and a swap moves it over one cell.
A pass sweeps the narrowest *band* between two staircases that holds every term. The idea is close
to "Optimal fermionic swap networks for Hubbard models", arXiv:2001.08324.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import helper, inner, subroutine

_REACH = 12
"""About the most places that one move takes a mode. Longer moves are nearly all refused."""
_EXCHANGE_SHARE = 0.3
"""The share of moves that exchange two modes. The rest shift those between, a gentler change."""


class BandTerms(NamedTuple):
    """What a band must hold, and what it costs.

    Attributes:
        rows: The modes below this number have the first colour.
        edges: Shape (pairs, 2): the pairs with terms, the first colour first.
        plain: Shape (modes, modes): the gates of two modes that meet without a swap.
        swapped: The same with a swap.
        depth_weight: The gates that one layer is worth.
    """

    rows: int
    edges: Array
    plain: Array
    swapped: Array
    depth_weight: float


class Band(NamedTuple):
    """The arrays that ``sweep_cost`` fills. Rows and columns are numbered by their places.

    Attributes:
        place: Each mode's place in the order.
        first: Each row's first column in the band.
        last: The column after each row's last.
        clock: For each column, the depth at which it is free again.
    """

    place: Array
    first: Array
    last: Array
    clock: Array


def empty_band(num_modes: int) -> Band:
    """Room for this many modes."""
    return Band._make(np.zeros(num_modes + 1, np.int64) for _ in Band._fields)


@helper
def _fit_band(order: Array, terms: BandTerms, band: Band) -> int:
    """Fills in the narrowest band that holds every term, and returns its number of cells."""
    for k in range(len(order)):
        band.place[order[k]] = k
        band.first[k] = len(order)
        band.last[k] = 0
        band.clock[k] = 0
    for edge in range(len(terms.edges)):
        row = band.place[terms.edges[edge, 0]]
        column = band.place[terms.edges[edge, 1]]
        band.first[row] = min(band.first[row], column)
        band.last[row] = max(band.last[row], column + 1)
    # Both sides are staircases: neither may step back from one row to the next.
    for row in range(1, terms.rows):
        band.last[row] = max(band.last[row], band.last[row - 1])
    for row in range(terms.rows - 2, -1, -1):
        band.first[row] = min(band.first[row], band.first[row + 1])
    cells = 0
    for row in range(terms.rows):
        cells += band.last[row] - band.first[row]
    return cells


@inner
def sweep_cost(order: Array, terms: BandTerms, band: Band, limit: float) -> float:
    """Gates plus weighted depth of a second-order step, or infinity if surely above ``limit``.

    ``order`` lists the first colour's modes, and then the second's.
    """
    rows = terms.rows
    first = band.first
    last = band.last
    clock = band.clock
    # A cell takes at least 4 gates in two passes, but a row's two corners may save 3 each.
    if 4 * _fit_band(order, terms, band) - 6 * rows > limit:
        return np.inf
    gates = 0
    depth = 0
    for row in range(rows - 1, -1, -1):
        # A corner of the band is met first or last. It needs no swap, and merges between passes.
        opening = first[row] if row == rows - 1 or first[row + 1] > first[row] else -1
        closing = last[row] - 1 if row == 0 or last[row - 1] < last[row] else -1
        time = 0
        for column in range(first[row], last[row]):
            if column == opening or column == closing:  # noqa: SIM109
                cost = terms.plain[order[row], order[column]]
            else:
                cost = 2 * terms.swapped[order[row], order[column]]
            gates += cost
            time = max(time, clock[column]) + cost
            clock[column] = time
        depth = max(depth, time)
    return gates + terms.depth_weight * depth


@subroutine
def _move(order: Array, source: int, goal: int, is_exchange: bool) -> None:
    """Moves one entry to another place, in exchange or with those between shifted by one."""
    entry = order[source]
    if is_exchange:
        order[source] = order[goal]
    else:
        direction = 1 if goal > source else -1
        for k in range(source, goal, direction):
            order[k] = order[k + direction]
    order[goal] = entry


@inner
def anneal_band(
    order: Array, best: Array, terms: BandTerms, band: Band, draws: Array, temperature: float
) -> float:
    """Metropolis moves on ``order``. Keeps the best order in ``best``, and returns its cost.

    ``draws`` has shape (moves, 4), uniform in [0, 1): which mode, how far, which kind of move, and
    whether it is accepted.
    """
    least = sweep_cost(best, terms, band, np.inf)
    cost = sweep_cost(order, terms, band, np.inf)
    for move in range(len(draws)):
        source = int(draws[move, 0] * len(order))
        away = 2 * draws[move, 1] - 1
        goal = source + int(away**3 * _REACH) + (1 if away > 0 else -1)  # The cube favours short.
        keeps_colour = (goal < terms.rows) == (source < terms.rows)
        if not (0 <= goal < len(order) and keeps_colour):
            continue
        is_exchange = draws[move, 2] < _EXCHANGE_SHARE
        # Metropolis's rule as a limit on the cost, so that a bad move is given up early.
        limit = cost - temperature * np.log(1 - draws[move, 3])
        _move(order, source, goal, is_exchange)
        new_cost = sweep_cost(order, terms, band, limit)
        if new_cost <= limit:
            cost = new_cost
        else:
            _move(order, goal, source, is_exchange)
        if cost < least:
            least = cost
            for k in range(len(order)):
                best[k] = order[k]
    return least


def band_orders(order: Array, terms: BandTerms) -> tuple[list[int], list[int]]:
    """The modes on the line before and after the pass that sweeps this order's band."""
    band = empty_band(len(order))
    sweep_cost(order, terms, band, np.inf)

    def line(columns: Array) -> list[int]:
        """Each row stands just before its entry of ``columns``."""
        positions = [*(columns[: terms.rows] - 0.5), *range(terms.rows, len(order))]
        return order[np.argsort(positions, kind="stable")].tolist()

    return line(band.first), line(band.last)
