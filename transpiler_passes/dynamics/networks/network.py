"""One pass of a swap network, and how two orders of the modes define one."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from qiskit_tt_mappers.devices.graph import Edge, edge_of

BARE_SWAP = 2
"""The two-qubit gates of a fermionic swap."""
Costs = Mapping[Edge, tuple[int, int]]
"""The two-qubit gates of each pair that has terms: without a swap, and with one."""


class Cell(NamedTuple):
    """Two modes get their terms, if they have any, and then may change places."""

    a: int
    b: int
    swap: bool


class Network(NamedTuple):
    """The mode at each place when a pass starts, and its cells.

    The cells of the opening commute, and so do those of the closing. Unless the network is
    ``widened``, they swap nothing.
    """

    start: list[int]
    opening: list[Cell]
    body: list[Cell]
    closing: list[Cell]

    @classmethod
    def of(cls, start: Sequence[int], cells: Sequence[Cell]) -> "Network":
        """Sorts cells into the three parts. A swap that comes first or last is only a renaming."""
        order, place = list(start), {mode: k for k, mode in enumerate(start)}
        opening, rest = _corners(cells)
        closing, rest = _corners(rest[::-1])
        for a, b, swap in opening:
            if swap:
                order[place[a]], order[place[b]] = b, a
        ends = ([cell._replace(swap=False) for cell in part] for part in (opening, closing))
        return cls(order, next(ends), rest[::-1], next(ends))

    @property
    def end(self) -> list[int]:
        """The mode at each place after the pass."""
        place = {mode: k for k, mode in enumerate(self.start)}
        for a, b, swap in (*self.opening, *self.body, *self.closing):
            if swap:
                place[a], place[b] = place[b], place[a]
        return sorted(place, key=place.__getitem__)

    def mirrored(self) -> "Network":
        """The pass that follows this one."""
        return Network(self.end, self.closing, self.body[::-1], self.opening)

    def widened(self) -> "Network":
        """The same pass with swaps in its opening, so that each mode travels farther."""
        swaps = [cell._replace(swap=True) for cell in self.opening]
        return Network(Network(self.start, [], swaps, []).end, swaps, self.body, self.closing)

    def size(self, costs: Costs) -> tuple[int, int]:
        """The two-qubit gates and depth that each further second-order step adds."""
        gates, busy = 0, dict.fromkeys(self.start, 0)
        for part, times in ((self.opening, 1), (self.body, 2), (self.closing, 1)):
            for a, b, swap in part:
                cost = times * costs.get(edge_of(a, b), (0, BARE_SWAP))[swap]
                gates += cost
                busy[a] = busy[b] = max(busy[a], busy[b]) + cost
        return gates, max(busy.values(), default=0)


def side_by_side(networks: Iterable[Network]) -> Network:
    """Networks on separate modes, each on the places after those of the one before."""
    return Network._make([*chain.from_iterable(part)] for part in zip(*networks, strict=True))


def between(start: Sequence[int], end: Sequence[int], costs: Costs, parity: int = 0) -> Network:
    """The pass that sorts one order into another, by layers of swaps on alternating places.

    Each pair with terms must change order, or be neighbours in one of the two.
    """
    first, last = ({mode: k for k, mode in enumerate(order)} for order in (start, end))
    waiting = {(a, b) for a, b in costs if (first[a] < first[b]) == (last[a] < last[b])}

    def neighbours(order: Sequence[int]) -> list[Cell]:
        """Disjoint pairs of neighbours that wait, which then wait no more."""
        found: list[Cell] = []
        for k in range(len(order) - 1):
            if (pair := edge_of(*order[k : k + 2])) in waiting and (
                not found or found[-1].b != order[k]
            ):
                found.append(Cell(order[k], order[k + 1], False))
                waiting.remove(pair)
        return found

    cells, closing, line = neighbours(start), neighbours(end), list(start)
    cells += neighbours(start) + neighbours(start)
    while line != list(end):
        for k in range(parity, len(line) - 1, 2):
            if last[line[k]] > last[line[k + 1]]:
                cells.append(Cell(line[k], line[k + 1], True))
                line[k : k + 2] = line[k + 1], line[k]
        parity ^= 1
    cells += neighbours(end) + neighbours(end) + closing
    if waiting:
        raise ValueError(f"the modes {min(waiting)} never meet between these two orders.")
    return Network.of(start, cells)


def _corners(cells: Sequence[Cell]) -> tuple[list[Cell], list[Cell]]:
    """The cells that are the first of both their modes, and the others."""
    seen: set[int] = set()
    parts: tuple[list[Cell], list[Cell]] = ([], [])
    for cell in cells:
        parts[cell.a in seen or cell.b in seen].append(cell)
        seen.update(cell[:2])
    return parts
