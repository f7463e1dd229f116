"""The searches for a network on a line, from the interaction graph alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.annealing.metropolis import cooling
from transpiler_passes.dynamics.networks import band, crossings
from transpiler_passes.dynamics.networks.network import (
    BARE_SWAP,
    Cell,
    Costs,
    Network,
    between,
    side_by_side,
)
from transpiler_passes.dynamics.networks.orders import (
    colouring,
    components,
    narrow_orders,
    neighbour_lists,
)

_SLIDING_STARTS, _GENERAL_STARTS = 300, 40
"""Orders that are built, of which the best few are annealed. One in 15 is a lattice's best."""
_START_WORK = 400_000
"""The modes and edges of all those orders, which makes them fewer on large or dense graphs."""
_CHAINS = 4
_ROUNDS = 16
_WORK = 2e8
"""The cells and edges that one search looks at, at effort 1: about a second."""
_MOVES_PER_PAIR = 500
"""What ends a small search sooner: the moves for each pair of modes."""
_BAND_HEAT = (9.0, 1.5)
_ORDER_HEAT = (2.2, 0.7)
"""The first and last temperatures, in gates. A hotter start forgets the order that it was given."""
_MAX_DRAWS = 1 << 16
_GATES_PER_WORK = 8
"""A band with this many more gates makes a move cost as much as one more edge does."""


class Chain(NamedTuple):
    """The orders now, and the best that it has met."""

    orders: Array
    best: Array
    best_cost: float


@dataclass
class LineSearch:
    """Finds networks. ``depth_weight`` is what a layer is worth in gates, for each mode."""

    settings: Settings
    depth_weight: float
    _slid: dict[tuple, Network] = field(default_factory=dict)

    def sliding(self, size: int, costs: Costs) -> Network:
        """The sliding network of a graph with no odd cycle."""
        return self._by_component(size, costs, self._sliding)

    def general(self, size: int, costs: Costs) -> Network:
        """A network for any graph."""
        return self._by_component(size, costs, self._general)

    def _by_component(
        self, size: int, costs: Costs, search: Callable[[int, Costs, float], Network]
    ) -> Network:
        networks = []
        for modes in components(size, costs):
            index = {mode: k for k, mode in enumerate(modes)}
            local = {(index[a], index[b]): cost for (a, b), cost in costs.items() if a in index}
            if len(modes) > 2:
                start, *parts = search(len(modes), local, len(modes) / size)
            else:
                start, *parts = between(range(len(modes)), range(len(modes)), local)
            cells = ([Cell(modes[a], modes[b], swap) for a, b, swap in part] for part in parts)
            networks.append(Network([modes[k] for k in start], *cells))
        return side_by_side(networks)

    def _sliding(self, size: int, costs: Costs, share: float) -> Network:
        if (key := (size, *costs.items())) in self._slid:
            return self._slid[key]
        neighbours = neighbour_lists(size, costs)
        colours = colouring(neighbours, range(size))
        modes = sorted(range(size), key=colours.__getitem__)
        index, rows = np.argsort(modes), colours.count(0)
        edges, plain, swapped = _tables(size, costs, index)
        terms = band.Terms(rows, edges, plain, swapped, float(self.depth_weight * size))
        scratch, chains = band.empty_band(size), []
        count = max(_CHAINS, min(_SLIDING_STARTS, _START_WORK // (size + len(costs))))
        for order in narrow_orders(neighbours, count, self.settings.random(0)):
            line = index[sorted(order, key=colours.__getitem__)]
            chains.append(Chain(line, line, band.sweep_cost(line, terms, scratch, np.inf)))
        work = size + len(costs) + min(chain.best_cost for chain in chains) / _GATES_PER_WORK
        best = self._anneal(partial(_slide, terms), chains, size, work / share, _BAND_HEAT)[0]
        band.sweep_cost(best, terms, scratch, np.inf)
        # A row stands just before the first column that it passes, and ends just after the last.
        start, end = (
            [
                modes[k]
                for k in best[np.argsort([*(side[:rows] - 0.5), *range(rows, size)], kind="stable")]
            ]
            for side in (scratch.first, scratch.last)
        )
        return self._slid.setdefault(key, between(start, end, costs))

    def _general(self, size: int, costs: Costs, share: float) -> Network:
        neighbours, random = neighbour_lists(size, costs), self.settings.random(1)
        graph = crossings.Graph(*_tables(size, costs, np.arange(size)))
        pairs, count = [], max(_CHAINS, min(_GENERAL_STARTS, _START_WORK // size**2))
        for order in narrow_orders(neighbours, count, random):
            colours = np.array(colouring(neighbours, order))
            pairs.append(
                _drifted(order, random.permutation(colours.max() + 1)[colours], graph.edges)
            )
        networks = [self._sliding(size, costs, share)] if max(colours) < 2 else []
        pairs += [np.array([network.start, network.end]) for network in networks]
        chains = [Chain(orders, orders, _gates(orders, graph)) for orders in pairs]
        work = (size + len(costs)) / share
        for start, end in self._anneal(partial(_cross, graph), chains, size, work, _ORDER_HEAT):
            networks += [between(start.tolist(), end.tolist(), costs, parity) for parity in (0, 1)]
        return min(networks, key=lambda n: np.dot(n.size(costs), (1, self.depth_weight * size)))

    def _anneal(
        self, advance: Callable, chains: list[Chain], size: int, work: float, heat: Sequence[float]
    ) -> list[Array]:
        """The best orders of each chain, the best of all first. One move costs ``work``."""
        distinct = {chain.best_cost: chain for chain in chains}
        chains = [distinct[cost] for cost in sorted(distinct)] * _CHAINS
        settings = self.settings
        moves = settings.effort * min(_WORK / work, _MOVES_PER_PAIR * size * size)
        heats = cooling(np.linspace(0, 1, _ROUNDS), heat[0], heat[1])
        one_round = partial(_round, advance, settings, int(moves / _CHAINS / _ROUNDS), heats)
        outcome = run_chains(one_round, chains[:_CHAINS], _ROUNDS, settings, "Swap network")
        return [chain.best for chain in sorted(outcome.chains, key=lambda chain: chain.best_cost)]


def is_bipartite(size: int, costs: Costs) -> bool:
    """Whether the graph has no odd cycle."""
    return max(colouring(neighbour_lists(size, costs), range(size))) < 2


def _round(
    advance: Callable,
    settings: Settings,
    moves: int,
    heats: Array,
    chain: Chain,
    number: int,
    turn: int,
) -> Chain:
    chain = Chain(chain.orders.copy(), chain.best.copy(), chain.best_cost)
    random = settings.random(2, number, turn)
    for done in range(0, moves, _MAX_DRAWS):
        draws = random.random((min(_MAX_DRAWS, moves - done), 4))
        chain = chain._replace(best_cost=advance(chain, draws, heats[turn]))
    return chain


def _slide(terms: band.Terms, chain: Chain, draws: Array, heat: float) -> float:
    scratch = band.empty_band(len(chain.best))
    return band.anneal_band(chain.orders, chain.best, terms, scratch, draws, heat)


def _cross(graph: crossings.Graph, chain: Chain, draws: Array, heat: float) -> float:
    places = np.zeros((3, chain.orders.shape[1]), np.int64)
    least = int(chain.best_cost)
    return crossings.anneal_orders(chain.orders, places, chain.best, graph, draws, heat, least)


def _gates(orders: Array, graph: crossings.Graph) -> int:
    places = np.vstack([np.argsort(orders), orders[:1]])
    later = places[1, orders[0]]
    swaps = int(np.triu(later[:, None] > later).sum())
    return crossings.pass_cost(orders, places, graph, swaps)[0]


def _tables(size: int, costs: Costs, index: Array) -> tuple[Array, Array, Array]:
    """The edges and the two costs of every pair, with mode k renamed ``index[k]``."""
    edges, gates = np.sort(index[np.array(list(costs))]), np.array(list(costs.values()))
    plain, swapped = np.zeros((size, size), np.int8), np.full((size, size), BARE_SWAP, np.int8)
    for a, b in (edges.T, edges.T[::-1]):
        plain[a, b], swapped[a, b] = gates.T
    return edges, plain, swapped


def _drifted(order: Sequence[int], speeds: Array, edges: Array) -> Array:
    """Two orders in which each colour drifts at its own speed, just far enough for every edge."""
    place = np.argsort(order).astype(float)
    a, b = edges.T
    span = (np.abs(place[a] - place[b]) / np.abs(speeds[a] - speeds[b])).max() + 0.01
    return np.argsort([place - span * speeds, place + span * speeds], kind="stable")
