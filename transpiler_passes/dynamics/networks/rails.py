"""Two species of fermions, such as spins, on the two rails of a ladder.

Nothing hops between the rails, so each runs a network of its own. A density term between them is a
*rung*, which acts at a moment when its modes are close. On a straight ladder both rails move alike,
and all rungs act between passes. On a folded one they move against each other, so that modes whose
places are offset pass each other on the way.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import rustworkx as rx

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from qiskit_tt_mappers.devices.ladders import Ladder, folded_ladders
from transpiler_passes.dynamics.model import Model
from transpiler_passes.dynamics.networks.network import BARE_SWAP, Cell, Costs, Network
from transpiler_passes.dynamics.networks.orders import components, graph_of

_ISOMORPHISMS = 600
"""How many ways to match the species are tried, if the density terms do not show one."""
_BUILT, _MARGIN = 3, 0.2
"""The foldings that are built for each way to run the rails, if their estimated gates are within
this share of a rail's from the least. More find lower depths, and take longer."""
_FARTHER = 4
"""The gates that carry a density over one more coupler, and back."""
_MATCHING_CALLS = 1_000_000
"""The steps of the search for ways to match the species, which may otherwise be exponential."""


class Species(NamedTuple):
    """The two modes of each site, the graph of the sites, and the pairs between the species."""

    sites: list[tuple[int, int]]
    costs: Costs
    rungs: list[Edge]


def two_species(model: Model, costs: Costs) -> Species | None:
    """The sites, if hopping splits the modes into two like halves."""
    hops = [edge for edge, pair in model.pairs.items() if pair.hops]
    parts = components(model.num_modes, hops)
    if len(parts) != 2 or len(parts[0]) != len(parts[1]):
        return None
    first, size = set(parts[0]), len(parts[0])
    rungs = [(a, b) for a, b in costs if (a in first) != (b in first)]
    inner = {edge: cost for edge, cost in costs.items() if (edge[0] in first) == (edge[1] in first)}

    def species(sites: list[tuple[int, int]]) -> Species:
        site, merged = {m: k for k, modes in enumerate(sites) for m in modes}, dict[Edge, tuple]()
        for (a, b), cost in inner.items():
            edge = edge_of(site[a], site[b])
            merged[edge] = max(cost, merged.get(edge, cost))
        return Species(sites, dict(sorted(merged.items())), rungs)

    matched = rx.max_weight_matching(graph_of(model.num_modes, rungs), max_cardinality=True)
    sites = sorted((a, b) if a in first else (b, a) for a, b in matched)
    found = [species(sites)] if len(sites) == size else []
    if not found or 2 * len(found[0].costs) > len(inner):
        whole = graph_of(model.num_modes, hops)
        one, other = map(whole.subgraph, parts)
        maps = rx.vf2_mapping(one, other, id_order=False, call_limit=_MATCHING_CALLS)
        found += [
            species(sorted((parts[0][a], parts[1][b]) for a, b in mapping.items()))
            for mapping in islice(maps, _ISOMORPHISMS)
        ]
    return min(
        found,
        key=lambda s: (len(s.costs), -sum(edge_of(*site) in costs for site in s.sites), s.sites),
        default=None,
    )


def _slack(rail: Network) -> list[int]:
    """For each place, about how far the modes near it move in a pass."""
    end = {mode: k for k, mode in enumerate(rail.end)}
    moves = [abs(end[mode] - k) for k, mode in enumerate(rail.start)]
    return [min(moves[max(0, k - 1) : k + 2]) for k in range(len(moves))]


def ladder_networks(
    species: Species,
    rail: Network,
    costs: Costs,
    graph: DeviceGraph,
    random: np.random.Generator,
    depth_weight: float,
) -> Iterator[tuple[Network, Ladder]]:
    """The most promising ways to run a rail's network twice on the device, with the rungs."""
    half = rail.widened()
    wide = half.mirrored().widened()
    ways = [Rails(species, rail, costs, against=False)]
    ways += [Rails(species, way, costs, against=True) for way in (rail, half, wide)]
    ladders = folded_ladders(graph, _slack(wide), random)
    estimates = [[way.least_gates(ladder, graph) for ladder in ladders] for way in ways]
    limit = np.min(estimates, initial=np.inf) + _MARGIN * rail.size(species.costs)[0]
    for way, gates in zip(ways, estimates, strict=True):
        for k in np.argsort(gates, kind="stable")[:_BUILT]:
            if gates[k] <= limit:
                yield way.network(ladders[k], graph, depth_weight), ladders[k]


class Rails:
    """The cells of both rails, in the order that each mode meets them, and rungs to fit in.

    ``against`` runs the second rail's pass backwards.
    """

    def __init__(self, species: Species, rail: Network, costs: Costs, *, against: bool) -> None:
        self.rungs, self.costs = species.rungs, costs
        self.start: list[int] = []
        self.cells: list[Cell] = []
        self.merged: set[Cell] = set()
        for side, way in enumerate((rail, rail.mirrored() if against else rail)):
            modes = [site[side] for site in species.sites]
            self.start += [modes[site] for site in way.start]
            opening, body, closing = (
                [Cell(modes[a], modes[b], swap) for a, b, swap in part] for part in way[1:]
            )
            self.cells += [
                c for c in opening + body + closing if c.swap or edge_of(*c[:2]) in costs
            ]
            self.merged.update(opening + closing)
        self.lines: dict[int, list[int]] = {mode: [] for mode in self.start}
        self.places = {mode: [k] for k, mode in enumerate(self.start)}
        for number, (a, b, swap) in enumerate(self.cells):
            now = self.places[a][-1], self.places[b][-1]
            for mode, place in zip((a, b), now[::-1] if swap else now, strict=True):
                self.lines[mode].append(number)
                self.places[mode].append(place)

    def least_gates(self, ladder: Ladder, graph: DeviceGraph) -> float:
        """The gates of all rungs in a second-order step, if each could have its best moment."""
        return sum(self._moments(rung, ladder, graph).min() for rung in self.rungs)

    def network(self, ladder: Ladder, graph: DeviceGraph, depth_weight: float) -> Network:
        """Both rails with their rungs, each at the moment with the fewest gates and least delay."""
        cells, lines = list(self.cells), {mode: list(line) for mode, line in self.lines.items()}
        lengths: list[float] = [self._gates(cell) * (2 - (cell in self.merged)) for cell in cells]
        for rung in self.rungs:
            order, before, after, reach = _timing(lines, lengths)
            options = []
            for slots, gates in np.ndenumerate(self._moments(rung, ladder, graph)):
                # Rungs commute, so a new one may follow those that share its moment.
                spots = [self._spot(lines[m], m, slot) for m, slot in zip(rung, slots, strict=True)]
                last = [lines[m][k - 1] for m, k in zip(rung, spots, strict=True) if k]
                then = [e for m, k in zip(rung, spots, strict=True) for e in lines[m][k : k + 1]]
                if not any(reach[later] >> earlier & 1 for later in then for earlier in last):
                    depth = max((before[e] for e in last), default=0) + gates
                    depth += max((after[e] for e in then), default=0)
                    options.append((gates + depth_weight * depth, gates, spots))
            _, gates, spots = min(options)
            for mode, spot in zip(rung, spots, strict=True):
                lines[mode].insert(spot, len(cells))
            cells.append(Cell(*rung, False))
            lengths.append(gates)
        order, before, *_ = _timing(lines, lengths)
        return Network.of(self.start, [cells[k] for k in sorted(order, key=before.__getitem__)])

    def _spot(self, line: list[int], mode: int, slot: int) -> int:
        """Where in a mode's line its moment number ``slot`` is, among the rungs that it has."""
        if slot == 0:
            return 0
        return line.index(self.lines[mode][slot]) if slot < len(self.lines[mode]) else len(line)

    def _gates(self, cell: Cell) -> int:
        return self.costs.get(edge_of(cell.a, cell.b), (0, BARE_SWAP))[cell.swap]

    def _moments(self, rung: Edge, ladder: Ladder, graph: DeviceGraph) -> Array:
        """The gates that a rung adds to a step, after each number of cells of its two modes."""
        qubits = ladder.first + ladder.second
        rows, columns = ([qubits[place] for place in self.places[mode]] for mode in rung)
        once = self.costs[rung][0] + _FARTHER * (graph.distances[np.ix_(rows, columns)] - 1.0)
        gates = 2 * once
        for end in (0, -1):
            # There it merges between passes, in place of any cell that did, which two modes share.
            cells = [self.cells[self.lines[mode][end]] for mode in rung if self.lines[mode]]
            displaced = sum(self._gates(cell) / 2 for cell in cells if cell in self.merged)
            gates[end, end] = once[end, end] + displaced
        return gates


def _timing(
    lines: dict[int, list[int]], lengths: Sequence[float]
) -> tuple[list[int], list[float], list[float], list[int]]:
    """The cells in order, and for each the longest chains to and from it, and all that follow."""
    later: list[list[int]] = [[] for _ in lengths]
    waits = [0] * len(lengths)
    for line in lines.values():
        for first, second in pairwise(line):
            later[first].append(second)
            waits[second] += 1
    order = [cell for cell, count in enumerate(waits) if not count]
    before, after, reach = list(lengths), list(lengths), [1 << k for k in range(len(lengths))]
    for cell in order:
        for other in later[cell]:
            before[other] = max(before[other], before[cell] + lengths[other])
            waits[other] -= 1
            if not waits[other]:
                order.append(other)
    for cell in reversed(order):
        for other in later[cell]:
            after[cell] = max(after[cell], lengths[cell] + after[other])
            reach[cell] |= reach[other]
    return order, before, after, reach
