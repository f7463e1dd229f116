"""The two-row layout: each of two species runs a network of its own, on a row of qubits.

A density term between the species is a *rung*, which acts at a moment when its two modes are close.
On straight rows both species move alike, and all rungs act between passes. Rows that are folded to
fit the device are offset against each other. There the species move in opposite directions, so
that the modes of a site pass each other on the way.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from qiskit_tt_mappers.devices.ladders import RowPair, folded_rows
from transpiler_passes.dynamics.networks.network import Costs, Meeting, Network
from transpiler_passes.dynamics.networks.species import Species

_LAYOUTS_BUILT = 3
"""The layouts that are built for each way to run the rows. More find lower depths, more slowly."""
_MARGIN = 0.2
"""A layout is built only if its estimated gates exceed the least by at most this share of one
row's gates. More builds layouts that seldom win."""
_RUNG_DEPTH_WEIGHTS: Sequence[float] = (0.4, 0.05, 4.0)
"""The gates that a rung may add to save one layer: a compromise, for few gates, and for depth."""
_LAYOUTS_AT_EVERY_WEIGHT = 1
"""So many layouts for each way are built at all three weights, and the rest at the first."""
_GATES_PER_COUPLER = 4
"""The gates that carry a density over one more coupler, and back."""

Agendas = dict[int, list[int]]
"""For each mode, the numbers of its meetings, in the order in which it has them."""


def two_row_networks(
    *,
    species: Species,
    one_row: Network,
    costs: Costs,
    graph: DeviceGraph,
    random: np.random.Generator,
) -> list[tuple[Network, RowPair]]:
    """The most promising ways to run the sites' network ``one_row`` twice, each with its layout."""
    # A mode that travels farther meets its partner on more offsets, at the price of more swaps.
    wider = one_row.widened()
    widest = wider.mirrored().widened()
    ways = [_TwoRows(species, one_row, costs, opposed=False)]
    ways += [_TwoRows(species, row, costs, opposed=True) for row in (one_row, wider, widest)]
    layouts = folded_rows(graph, _travel(widest), random)
    estimates = [[way.least_rung_gates(layout, graph) for layout in layouts] for way in ways]
    row_gates, _ = one_row.size(species.costs)
    limit = np.min(estimates, initial=np.inf) + _MARGIN * row_gates
    found = []
    for way, gates in zip(ways, estimates, strict=True):
        for rank, k in enumerate(np.argsort(gates, kind="stable")[:_LAYOUTS_BUILT]):
            if gates[k] > limit:
                break
            weights = _RUNG_DEPTH_WEIGHTS
            if rank >= _LAYOUTS_AT_EVERY_WEIGHT:
                weights = weights[:1]
            for weight in weights:
                placed = (way.network(layouts[k], graph, weight), layouts[k])
                if placed not in found:
                    found.append(placed)
    return found


def _travel(row: Network) -> list[int]:
    """For each place, the least distance that the modes on and beside it move in a pass."""
    last_place = {mode: k for k, mode in enumerate(row.end)}
    distances = [abs(last_place[mode] - k) for k, mode in enumerate(row.start)]
    return [min(distances[max(0, k - 1) : k + 2]) for k in range(len(distances))]


class _Timing(NamedTuple):
    """When meetings can happen. The last three fields are indexed by a meeting's number.

    Attributes:
        order: The meetings, each after all that it waits for.
        until_end: The gates of the longest chain of meetings up to and with this one.
        from_start: The gates of the longest chain that starts with this one.
        followers: A mask of this meeting and all that wait for it.
    """

    order: list[int]
    until_end: list[float]
    from_start: list[float]
    followers: list[int]

    @classmethod
    def of(cls, agendas: Agendas, gates: Sequence[float]) -> "_Timing":
        """The timing of meetings with these numbers of gates."""
        next_meetings: list[list[int]] = [[] for _ in gates]
        waits = [0] * len(gates)
        for agenda in agendas.values():
            for earlier, later in pairwise(agenda):
                next_meetings[earlier].append(later)
                waits[later] += 1
        order = [meeting for meeting, count in enumerate(waits) if count == 0]
        until_end = list(gates)
        for meeting in order:  # The list grows while it is walked.
            for later in next_meetings[meeting]:
                until_end[later] = max(until_end[later], until_end[meeting] + gates[later])
                waits[later] -= 1
                if waits[later] == 0:
                    order.append(later)
        from_start = list(gates)
        followers = [1 << meeting for meeting in range(len(gates))]
        for meeting in reversed(order):
            for later in next_meetings[meeting]:
                from_start[meeting] = max(from_start[meeting], gates[meeting] + from_start[later])
                followers[meeting] |= followers[later]
        return cls(order=order, until_end=until_end, from_start=from_start, followers=followers)

    def depth_through(self, before: list[int], gates: float, after: list[int]) -> float | None:
        """The longest chain through a new meeting between others, or None if that is a cycle."""
        if any(self.followers[later] >> earlier & 1 for later in after for earlier in before):
            return None
        depth = max((self.until_end[meeting] for meeting in before), default=0) + gates
        return depth + max((self.from_start[meeting] for meeting in after), default=0)


class _TwoRows:
    """The meetings within both rows, into which the rungs are fitted.

    A mode's *moment* k is the time after its first k meetings. With ``opposed``, the second row
    runs the pass backwards.
    """

    def __init__(self, species: Species, row: Network, costs: Costs, *, opposed: bool) -> None:
        self._rungs = species.rungs
        self._costs = costs
        self._start: list[int] = []
        self._meetings: list[Meeting] = []
        self._merged: set[Meeting] = set()  # Those at the ends of the pass.
        for side, way in enumerate((row, row.mirrored() if opposed else row)):
            own = way.renamed([site[side] for site in species.sites])
            self._start += own.start
            for meeting in own.opening + own.body + own.closing:
                if meeting.swap or edge_of(meeting.a, meeting.b) in costs:
                    self._meetings.append(meeting)
            self._merged.update(own.opening + own.closing)
        self._agendas: Agendas = {mode: [] for mode in self._start}
        self._places = {mode: [k] for k, mode in enumerate(self._start)}  # At each moment.
        for number, (a, b, swap) in enumerate(self._meetings):
            places = [self._places[a][-1], self._places[b][-1]]
            if swap:
                places.reverse()
            for mode, place in zip((a, b), places, strict=True):
                self._agendas[mode].append(number)
                self._places[mode].append(place)

    def least_rung_gates(self, layout: RowPair, graph: DeviceGraph) -> float:
        """The gates of all rungs in a second-order step, if each could have its best moment."""
        return sum(self._rung_gates(rung, layout, graph).min() for rung in self._rungs)

    def network(self, layout: RowPair, graph: DeviceGraph, depth_weight: float) -> Network:
        """Both rows with their rungs, each at the moments with the fewest gates and least delay."""
        meetings = list(self._meetings)
        agendas = {mode: list(agenda) for mode, agenda in self._agendas.items()}
        gates: list[float] = [
            meeting.gates(self._costs) * (1 if meeting in self._merged else 2)
            for meeting in meetings
        ]
        for rung in self._rungs:
            timing = _Timing.of(agendas, gates)
            options = []
            for moments, rung_gates in np.ndenumerate(self._rung_gates(rung, layout, graph)):
                positions = []
                before: list[int] = []
                after: list[int] = []
                for mode, moment in zip(rung, moments, strict=True):
                    position = self._position(agendas[mode], mode, moment)
                    positions.append(position)
                    before += agendas[mode][max(0, position - 1) : position]
                    after += agendas[mode][position : position + 1]
                depth = timing.depth_through(before, rung_gates, after)
                if depth is not None:
                    options.append((rung_gates + depth_weight * depth, rung_gates, positions))
            _, rung_gates, positions = min(options)
            for mode, position in zip(rung, positions, strict=True):
                agendas[mode].insert(position, len(meetings))
            meetings.append(Meeting(rung[0], rung[1], swap=False))
            gates.append(rung_gates)
        timing = _Timing.of(agendas, gates)
        by_time = sorted(timing.order, key=timing.until_end.__getitem__)
        return Network.of(self._start, [meetings[number] for number in by_time])

    def _position(self, agenda: list[int], mode: int, moment: int) -> int:
        """Where a moment is in a mode's agenda, which may hold rungs already.

        Rungs commute, so a new one may follow those that share its moment.
        """
        if moment == 0:
            return 0
        if moment == len(self._agendas[mode]):
            return len(agenda)
        return agenda.index(self._agendas[mode][moment])

    def _rung_gates(self, rung: Edge, layout: RowPair, graph: DeviceGraph) -> Array:
        """The gates that a rung adds to a step. Entry [j, k] is for its modes' moments j and k."""
        qubits = layout.first + layout.second
        first, second = ([qubits[place] for place in self._places[mode]] for mode in rung)
        further_couplers = graph.distances[np.ix_(first, second)] - 1.0
        plain, _ = self._costs[rung]
        once = plain + _GATES_PER_COUPLER * further_couplers
        gates = 2 * once
        for end in (0, -1):
            # At an end the rung merges between passes. It displaces any meeting that did, whose
            # further gates are shared between that meeting's two modes.
            displaced = 0.0
            for mode in rung:
                if self._agendas[mode]:
                    meeting = self._meetings[self._agendas[mode][end]]
                    if meeting in self._merged:
                        displaced += meeting.gates(self._costs) / 2
            gates[end, end] = once[end, end] + displaced
        return gates
