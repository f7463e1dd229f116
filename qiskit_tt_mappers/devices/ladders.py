"""The qubits of a two-row layout: two paths side by side, folded to fit a grid of couplers.

The rows grow by one square of couplers at a time. A *rung* is the coupler that joins their ends. At
a bend the outer row takes two more qubits than the inner one, so after it the rungs join places
that differ by an *offset*.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge

_BEAM = 400
"""Layouts that grow at once. More find room on a tight device, and take longer."""
_KEPT = 24
"""The shapes that each of the two searches returns."""
_BRANCHES = 3
"""Squares that one layout tries next. More find more shapes, and crowd others out of the beam."""
_MAX_OFFSET = 6
"""The most places by which one row may run ahead. More allow more bends, and dearer rungs."""
_MAX_SKIPPED = 2
"""The most qubits at the start of the first row that stay unused, to begin with an offset."""
_BEND_GATES = 3.0
"""The rough price of a bend. More prefers straight rows."""
_OFFSET_GATES = 0.5
"""That of each place of a rung's offset."""
_BEYOND_SLACK_GATES = 4.0
"""What each place costs besides, where the modes do not travel far enough to make up for it."""
_GATES_PER_COUPLER = 12
"""What turns a coupler's error, against the median one, into gates."""
_RUNG_SHARE = 1 / 3
"""A rung has fewer gates than a coupler along a row."""


class RowPair(NamedTuple):
    """The qubits of each row, in order."""

    first: tuple[int, ...]
    second: tuple[int, ...]


class _Growth(NamedTuple):
    """A layout in the making.

    Attributes:
        price: In gates.
        first: The first row's qubits, with the skipped ones.
        second: The second row's.
        used: A mask of both.
        skipped: How many of the first row's first qubits get no mode.
        offsets: That of each rung so far.
    """

    price: float
    first: tuple[int, ...]
    second: tuple[int, ...]
    used: int
    skipped: int
    offsets: tuple[int, ...]


def has_squares(graph: DeviceGraph) -> bool:
    """Whether any four couplers form a ring."""
    rows = graph.neighbours
    walks = ([c for b in row for c in rows[b] if c != a] for a, row in enumerate(rows))
    return any(len(set(ends)) < len(ends) for ends in walks)


def folded_rows(
    graph: DeviceGraph, slack: Sequence[int], random: np.random.Generator
) -> list[RowPair]:
    """Layouts of different shapes, with small offsets and little error.

    Args:
        graph: The device.
        slack: For each place along a row, the offset that does little harm there.
        random: Breaks ties.

    Returns:
        Pairs of disjoint paths with one qubit a place. There are none on a device with no squares.
    """
    # A layout that starts at the rim has the most room.
    rungs = [pair for edge in graph.couplers for pair in (edge, edge[::-1])]
    rungs = [rungs[k] for k in random.permutation(len(rungs))]
    rungs.sort(key=lambda pair: sum(len(graph.neighbours[qubit]) for qubit in pair))
    starts = [
        _Growth(
            price=0.0,
            first=(u,),
            second=(v,),
            used=1 << u | 1 << v,
            skipped=skipped,
            offsets=(-skipped,),
        )
        for u, v in rungs[:_BEAM]
        for skipped in range(_MAX_SKIPPED + 1)
    ]
    length = len(slack)
    found = []
    # Free bends give the smallest offsets, but soon wall themselves in where room is short.
    for winding in (False, True):
        for growth in _RowBeam(graph, slack, winding=winding).run(starts)[:_KEPT]:
            first = growth.first[growth.skipped :]
            found.append(RowPair(first=first[:length], second=growth.second[:length]))
    return found


class _RowBeam:
    """A beam search. A ``winding`` layout runs to and fro, with a U-bend at each end."""

    def __init__(self, graph: DeviceGraph, slack: Sequence[int], *, winding: bool) -> None:
        self._neighbours = graph.neighbours
        self._slack = slack
        self._winding = winding
        typical_error = float(np.median(list(graph.couplers.values()) or 0)) or np.inf
        self._coupler_prices = {
            pair: _GATES_PER_COUPLER * error / typical_error
            for edge, error in graph.couplers.items()
            for pair in (edge, edge[::-1])
        }

    def run(self, beam: list[_Growth]) -> list[_Growth]:
        """The cheapest whole layout for each sequence of offsets, the cheapest first."""
        whole: dict[tuple[int, ...], _Growth] = {}
        by_price = attrgetter("price")
        while beam:
            by_end: dict[tuple[int, int, int], _Growth] = {}
            for new in sorted((new for old in beam for new in self._grown(old)), key=by_price):
                if min(len(new.first) - new.skipped, len(new.second)) >= len(self._slack):
                    whole.setdefault(new.offsets, new)
                # Those that run into a wall are cheap, and would crowd out those that bent.
                elif len(by_end) < _BEAM and any(self._squares(new)):
                    by_end.setdefault((new.first[-1], new.second[-1], new.offsets[-1]), new)
            beam = list(by_end.values())
        return sorted(whole.values(), key=by_price)

    def _grown(self, old: _Growth) -> Iterator[_Growth]:
        """Each square u-x-y-v on the last rung u-v adds x and y to the rows, in three ways."""
        u = old.first[-1]
        v = old.second[-1]
        prices = self._coupler_prices
        for x, y in islice(self._squares(old), _BRANCHES):
            sides = prices[u, x] + prices[x, y] + prices[v, y]
            # The change of offset, what each row gains, and the side that is the new rung.
            ways = ((0, (x,), (y,), (x, y)), (2, (x, y), (), (v, y)), (-2, (), (y, x), (u, x)))
            for bend, to_first, to_second, rung in ways:
                price = self._bend_price(old, bend)
                if price == np.inf:
                    continue
                price += sides - prices[rung] * (1 - _RUNG_SHARE)
                yield _Growth(
                    price=old.price + price,
                    first=old.first + to_first,
                    second=old.second + to_second,
                    used=old.used | 1 << x | 1 << y,
                    skipped=old.skipped,
                    offsets=(*old.offsets, old.offsets[-1] + bend),
                )

    def _squares(self, growth: _Growth) -> Iterator[Edge]:
        """The free couplers that close a square with the last rung."""
        for x in self._neighbours[growth.first[-1]]:
            if not growth.used >> x & 1:
                for y in self._neighbours[growth.second[-1]]:
                    if (x, y) in self._coupler_prices and not growth.used >> y & 1:
                        yield x, y

    def _bend_price(self, old: _Growth, bend: int) -> float:
        """What this change of offset adds to the price. It is infinite if that is not allowed."""
        offset = old.offsets[-1] + bend
        price = _BEND_GATES if bend else 0.0
        if self._winding:
            # Counted from the start, straight runs have the offset 0 or 4. A U-bend leads from one
            # to the other, and stays at 2 for no more than two rungs.
            recent = [earlier + old.skipped for earlier in (*old.offsets[-3:], offset)]
            ends_u_bend = recent[-3:-1] == [2, 2]
            fits = 0 <= recent[-1] <= 4 and (not ends_u_bend or recent[-1] + recent[0] == 4)
            return price if fits else np.inf
        if abs(offset) > _MAX_OFFSET:
            return np.inf
        room = self._slack[min(len(old.second), len(self._slack) - 1)]
        beyond = max(0, abs(offset) - room)
        return price + _OFFSET_GATES * abs(offset) + _BEYOND_SLACK_GATES * beyond
