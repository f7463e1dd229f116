"""One pass of a swap network, and how two orders of the modes define one.

The modes stand on the *places* of a line, in the order of their Jordan-Wigner strings. The terms of
two modes take few gates only while the two are neighbours.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from qiskit_tt_mappers.devices.graph import Edge, edge_of

BARE_SWAP = 2
"""The two-qubit gates of a fermionic swap."""
Costs = Mapping[Edge, tuple[int, int]]
"""The two-qubit gates of each pair of modes that has terms: without a swap, and with one."""


class Meeting(NamedTuple):
    """Two modes get their terms, if they have any, and then change places if ``swap`` is set."""

    a: int
    b: int
    swap: bool

    def gates(self, costs: Costs) -> int:
        """Its two-qubit gates."""
        plain, swapped = costs.get(edge_of(self.a, self.b), (0, BARE_SWAP))
        return swapped if self.swap else plain


class Network(NamedTuple):
    """One pass, in which each pair of modes with terms meets once.

    Attributes:
        start: The mode at each place when the pass starts.
        opening: Meetings on separate modes, which merge with those of the pass before. They swap
            nothing, unless the network was ``widened``.
        body: The meetings between, in order.
        closing: Like the opening, for the pass after.
    """

    start: list[int]
    opening: list[Meeting]
    body: list[Meeting]
    closing: list[Meeting]

    @classmethod
    def of(cls, start: Sequence[int], meetings: Sequence[Meeting]) -> "Network":
        """Sorts meetings into the three parts. A swap that comes first or last is a renaming."""
        opening, others = _split_off_first(meetings)
        closing, reversed_body = _split_off_first(others[::-1])
        return cls(
            start=order_after(start, opening),
            opening=[meeting._replace(swap=False) for meeting in opening],
            body=reversed_body[::-1],
            closing=[meeting._replace(swap=False) for meeting in closing],
        )

    @property
    def end(self) -> list[int]:
        """The mode at each place after the pass."""
        return order_after(self.start, [*self.opening, *self.body, *self.closing])

    def mirrored(self) -> "Network":
        """The pass that follows this one."""
        return Network(
            start=self.end, opening=self.closing, body=self.body[::-1], closing=self.opening
        )

    def widened(self) -> "Network":
        """The same pass with swaps in its opening, so that each mode travels farther."""
        swaps = [meeting._replace(swap=True) for meeting in self.opening]
        return self._replace(start=order_after(self.start, swaps), opening=swaps)

    def renamed(self, modes: Sequence[int]) -> "Network":
        """The same pass with mode k called ``modes[k]``."""

        def rename(meetings: list[Meeting]) -> list[Meeting]:
            return [Meeting(modes[a], modes[b], swap) for a, b, swap in meetings]

        return Network(
            start=[modes[k] for k in self.start],
            opening=rename(self.opening),
            body=rename(self.body),
            closing=rename(self.closing),
        )

    def size(self, costs: Costs) -> tuple[int, int]:
        """The two-qubit gates and the depth that each further second-order step adds."""
        gates = 0
        busy_until = dict.fromkeys(self.start, 0)
        # A step is two passes, whose ends merge with their neighbours'.
        for meetings, repeats in ((self.opening, 1), (self.body, 2), (self.closing, 1)):
            for meeting in meetings:
                cost = repeats * meeting.gates(costs)
                gates += cost
                end = max(busy_until[meeting.a], busy_until[meeting.b]) + cost
                busy_until[meeting.a] = busy_until[meeting.b] = end
        return gates, max(busy_until.values(), default=0)


def order_after(order: Sequence[int], meetings: Iterable[Meeting]) -> list[int]:
    """The mode at each place after these meetings."""
    place = {mode: k for k, mode in enumerate(order)}
    for a, b, swap in meetings:
        if swap:
            place[a], place[b] = place[b], place[a]
    return sorted(place, key=place.__getitem__)


def side_by_side(networks: Sequence[Network]) -> Network:
    """Networks on separate modes, each on the places after those of the one before."""
    return Network(
        start=[mode for network in networks for mode in network.start],
        opening=[meeting for network in networks for meeting in network.opening],
        body=[meeting for network in networks for meeting in network.body],
        closing=[meeting for network in networks for meeting in network.closing],
    )


def sorting_swaps(start: Sequence[int], end: Sequence[int], parity: int = 0) -> list[Meeting]:
    """The fewest swaps from one order to another, in layers on the even and odd places in turn.

    ``parity`` is the first place of the first layer.
    """
    goal = {mode: k for k, mode in enumerate(end)}
    line = list(start)
    swaps = []
    while line != list(end):
        for k in range(parity, len(line) - 1, 2):
            if goal[line[k]] > goal[line[k + 1]]:
                swaps.append(Meeting(line[k], line[k + 1], swap=True))
                line[k], line[k + 1] = line[k + 1], line[k]
        parity = 1 - parity
    return swaps


def between(start: Sequence[int], end: Sequence[int], costs: Costs, parity: int = 0) -> Network:
    """The pass that sorts one order into another.

    Raises:
        ValueError: A pair with terms neither changes order nor is adjacent in one of the two.
    """
    first = {mode: k for k, mode in enumerate(start)}
    last = {mode: k for k, mode in enumerate(end)}
    # These pairs never swap, so they must meet while the modes stand still at either end.
    waiting = {(a, b) for a, b in costs if (first[a] < first[b]) == (last[a] < last[b])}
    # The first layer at each end merges between passes, so those two are filled first.
    opening = _take_layer(start, waiting)
    closing = _take_layer(end, waiting)
    meetings = list(opening)
    meetings += _take_layer(start, waiting) + _take_layer(start, waiting)
    meetings += sorting_swaps(start, end, parity)
    meetings += _take_layer(end, waiting) + _take_layer(end, waiting)
    if waiting:
        raise ValueError(f"the modes {min(waiting)} never meet between these two orders.")
    return Network.of(start, meetings + closing)


def _take_layer(order: Sequence[int], waiting: set[Edge]) -> list[Meeting]:
    """Meetings of neighbours with no mode twice, whose pairs are taken out of ``waiting``."""
    layer: list[Meeting] = []
    for a, b in pairwise(order):
        is_busy = bool(layer) and layer[-1].b == a
        if edge_of(a, b) in waiting and not is_busy:
            layer.append(Meeting(a, b, swap=False))
            waiting.remove(edge_of(a, b))
    return layer


def _split_off_first(meetings: Sequence[Meeting]) -> tuple[list[Meeting], list[Meeting]]:
    """The meetings that are the first of both their modes, and the others."""
    seen: set[int] = set()
    first = []
    others = []
    for meeting in meetings:
        if meeting.a in seen or meeting.b in seen:
            others.append(meeting)
        else:
            first.append(meeting)
        seen.update((meeting.a, meeting.b))
    return first, others
