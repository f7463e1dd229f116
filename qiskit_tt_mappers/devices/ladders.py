"""Two paths side by side, folded to fit a device that has squares of couplers.

At a turn the outer rail takes two more qubits than the inner one, so after it the rungs join
places that differ by an *offset*.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge

_BEAM = 400
"""Ladders that grow at once. More find room on a tight device, and take longer."""
_KEPT = 24
"""The shapes that each of the two searches returns."""
_BRANCHES = 3
"""Ways to go on that one ladder tries. More find more shapes, and crowd others out of the beam."""
_MAX_OFFSET = 6
"""The most places by which one rail may run ahead. More allow more turns, and dearer rungs."""
_TURN, _OFFSET, _BEYOND_SLACK = 3.0, 0.5, 4.0
"""Rough prices in gates: a turn, and each place of a rung's offset, within the slack and beyond."""
_GATES_PER_COUPLER = 12
"""What turns a coupler's error, against the median one, into gates."""
_RUNG_SHARE = 1 / 3
"""A rung has fewer gates than a coupler along a rail."""


class Ladder(NamedTuple):
    """The qubits of each rail, in order."""

    first: tuple[int, ...]
    second: tuple[int, ...]


class _Growth(NamedTuple):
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


def folded_ladders(
    graph: DeviceGraph, slack: Sequence[int], random: np.random.Generator
) -> list[Ladder]:
    """Ladders of different shapes, with small offsets and little error.

    Args:
        graph: The device.
        slack: For each place along a rail, the offset that does little harm there.
        random: Breaks ties.

    Returns:
        Pairs of disjoint paths with one qubit a place. There are none on a device with no squares.
    """
    # A ladder that starts at the rim has the most room. Its first rail may skip a few qubits.
    rungs = [pair for edge in graph.couplers for pair in (edge, edge[::-1])]
    rungs = [rungs[k] for k in random.permutation(len(rungs))]
    rungs.sort(key=lambda pair: sum(len(graph.neighbours[qubit]) for qubit in pair))
    starts = [
        _Growth(0.0, (u,), (v,), 1 << u | 1 << v, skipped, (-skipped,))
        for u, v in rungs[:_BEAM]
        for skipped in range(3)
    ]
    # Free turns give the smallest offsets, but soon wall themselves in where room is short.
    searches = (_Search(graph, slack, winding=winding) for winding in (False, True))
    found = [growth for search in searches for growth in search.run(starts)[:_KEPT]]
    return [Ladder(g.first[g.skipped :][: len(slack)], g.second[: len(slack)]) for g in found]


class _Search:
    """A beam search. A ``winding`` ladder runs to and fro, with a half turn at each end."""

    def __init__(self, graph: DeviceGraph, slack: Sequence[int], *, winding: bool) -> None:
        self.neighbours, self.slack, self.winding = graph.neighbours, slack, winding
        typical = float(np.median(list(graph.couplers.values()) or 0)) or np.inf
        self.noise = {
            pair: _GATES_PER_COUPLER * error / typical
            for edge, error in graph.couplers.items()
            for pair in (edge, edge[::-1])
        }

    def run(self, beam: list[_Growth]) -> list[_Growth]:
        done: dict[tuple[int, ...], _Growth] = {}
        while beam:
            heads: dict[tuple[int, int, int], _Growth] = {}
            for new in sorted((new for old in beam for new in self.grown(old)), key=itemgetter(0)):
                if min(len(new.first) - new.skipped, len(new.second)) >= len(self.slack):
                    done.setdefault(new.offsets, new)
                # Those that run into a wall are cheap, and would crowd out those that turned.
                elif len(heads) < _BEAM and any(
                    self.squares(new.first[-1], new.second[-1], new.used)
                ):
                    heads.setdefault((new.first[-1], new.second[-1], new.offsets[-1]), new)
            beam = list(heads.values())
        return sorted(done.values(), key=itemgetter(0))

    def grown(self, old: _Growth) -> Iterator[_Growth]:
        """Each square on the last rung adds a qubit to both rails, or two to one of them."""
        price, first, second, used, skipped, offsets = old
        u, v, noise = first[-1], second[-1], self.noise
        for x, y in islice(self.squares(u, v, used), _BRANCHES):
            mask = used | 1 << x | 1 << y
            ways = ((0, (x,), (y,), 1), (2, (x, y), (), 2), (-2, (), (y, x), 0))
            for turn, ones, twos, rung in ways:
                if (more := self.price(old, turn)) < np.inf:
                    sides = noise[u, x], noise[x, y], noise[v, y]
                    more += sum(sides) - sides[rung] * (1 - _RUNG_SHARE)
                    rails, history = (first + ones, second + twos), (*offsets, offsets[-1] + turn)
                    yield _Growth(price + more, *rails, mask, skipped, history)

    def squares(self, u: int, v: int, used: int) -> Iterator[Edge]:
        """The free couplers that close a square with this one."""
        for x in self.neighbours[u]:
            if not used >> x & 1:
                for y in self.neighbours[v]:
                    if (x, y) in self.noise and not used >> y & 1:
                        yield x, y

    def price(self, old: _Growth, turn: int) -> float:
        """What a turn, or none, adds to the price of the rungs."""
        offset, price = old.offsets[-1] + turn, _TURN * (turn != 0)
        if self.winding:
            # A half turn is a turn, one square, and the same turn again.
            lanes = [earlier + old.skipped for earlier in (*old.offsets[-3:], offset)]
            fits = 0 <= lanes[-1] <= 4 and (lanes[-3:-1] != [2, 2] or lanes[-1] + lanes[0] == 4)
            return price if fits else np.inf
        if abs(offset) > _MAX_OFFSET:
            return np.inf
        room = self.slack[min(len(old.second), len(self.slack) - 1)]
        return price + _OFFSET * abs(offset) + _BEYOND_SLACK * max(0, abs(offset) - room)
