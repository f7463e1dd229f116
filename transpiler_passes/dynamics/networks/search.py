"""The searches for a network on a line, from the interaction graph alone.

Each builds many narrow orders of the modes, and anneals the best few with its own kernel.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.annealing.metropolis import cooling
from transpiler_passes.dynamics.formula import Stream
from transpiler_passes.dynamics.networks import band, crossings
from transpiler_passes.dynamics.networks.crossings import PairTables
from transpiler_passes.dynamics.networks.network import (
    BARE_SWAP,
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

_SLIDING_STARTS = 300
"""The orders that the sliding search builds. About one in 15 is a regular lattice's best."""
_GENERAL_STARTS = 40
"""The orders that the general search builds. Each takes longer, since it needs a colouring."""
_START_WORK = 400_000
"""The modes and edges that building all those orders may look at. Large graphs get fewer."""
_CHAINS = 4
"""The orders that are annealed, side by side. More explore wider, with fewer moves each."""
_ROUNDS = 16
"""The steps of cooling. Progress is shown, and Ctrl-C is heard, between two."""
_WORK = 2e8
"""The cells and edges that one search looks at, at effort 1: about a second."""
_MOVES_PER_PAIR = 500
"""The most moves for each pair of modes, which ends a small search sooner."""
_BAND_TEMPERATURES = (9.0, 1.5)
"""The sliding search's first and last temperature, in gates. A hotter start forgets its order."""
_CROSSING_TEMPERATURES = (2.2, 0.7)
"""The same for the general search, whose moves change fewer gates."""
_MOVES_PER_CALL = 1 << 16
"""The moves whose random numbers are drawn at once. More take more memory."""
_GATES_PER_WORK = 8
"""A band with this many more gates makes a move as much slower as one more edge does."""


class OrderChain(NamedTuple):
    """One annealing run: its orders now, the best that it has met, and their cost."""

    orders: Array
    best: Array
    best_cost: float


Kernel = Callable[[OrderChain, Array, float], float]
"""Moves a chain in place, by random draws at a temperature, and returns its best cost."""


@dataclass
class LineSearch:
    """Finds networks.

    Attributes:
        settings: The seed and the effort.
        depth_weight: The gates, for each mode, that one layer is worth.
    """

    settings: Settings
    depth_weight: float
    _sliding_found: dict[tuple, Network] = field(default_factory=dict)

    def sliding(self, num_modes: int, costs: Costs) -> Network:
        """The sliding network of a graph with no odd cycle."""
        return _by_component(num_modes, costs, self._sliding)

    def general(self, num_modes: int, costs: Costs) -> Network:
        """A network for any graph. It is never worse than the sliding one."""
        return _by_component(num_modes, costs, self._general)

    def _sliding(self, num_modes: int, costs: Costs, share: float) -> Network:
        """For a connected graph, with this share of the effort. The general search asks again."""
        key = (num_modes, *costs.items())
        if key not in self._sliding_found:
            self._sliding_found[key] = self._anneal_band(num_modes, costs, share)
        return self._sliding_found[key]

    def _anneal_band(self, num_modes: int, costs: Costs, share: float) -> Network:
        neighbours = neighbour_lists(num_modes, costs)
        colours = colouring(neighbours, range(num_modes))
        # The kernel numbers the first colour's modes first.
        by_colour = sorted(range(num_modes), key=colours.__getitem__)
        number_of = np.argsort(by_colour)
        tables = pair_tables(num_modes, costs, number_of)
        terms = band.BandTerms(
            rows=colours.count(0),
            edges=tables.edges,
            plain=tables.plain,
            swapped=tables.swapped,
            depth_weight=float(self.depth_weight * num_modes),
        )
        graph_size = num_modes + len(costs)
        starts = max(_CHAINS, min(_SLIDING_STARTS, _START_WORK // graph_size))
        scratch = band.empty_band(num_modes)
        chains = []
        for order in narrow_orders(neighbours, starts, self.settings.random(Stream.SLIDING)):
            line = number_of[sorted(order, key=colours.__getitem__)]
            cost = band.sweep_cost(line, terms, scratch, np.inf)
            chains.append(OrderChain(orders=line, best=line, best_cost=cost))
        move_work = graph_size + min(chain.best_cost for chain in chains) / _GATES_PER_WORK
        kernel = partial(_band_kernel, terms)
        best = self._anneal(kernel, chains, num_modes, move_work / share, _BAND_TEMPERATURES)[0]
        start, end = band.band_orders(best, terms)
        return between([by_colour[k] for k in start], [by_colour[k] for k in end], costs)

    def _general(self, num_modes: int, costs: Costs, share: float) -> Network:
        """For a connected graph, with this share of the effort."""
        neighbours = neighbour_lists(num_modes, costs)
        tables = pair_tables(num_modes, costs, np.arange(num_modes))
        random = self.settings.random(Stream.GENERAL)
        count = max(_CHAINS, min(_GENERAL_STARTS, _START_WORK // num_modes**2))
        starts = []
        for order in narrow_orders(neighbours, count, random):
            colours = np.array(colouring(neighbours, order))
            speeds = random.permutation(colours.max() + 1)[colours]
            starts.append(_drifted(order, speeds, tables.edges))
        networks = []
        if is_bipartite(num_modes, costs):
            sliding = self._sliding(num_modes, costs, share)
            networks.append(sliding)
            starts.append(np.array([sliding.start, sliding.end]))
        chains = [OrderChain(orders, orders, _step_gates(orders, tables)) for orders in starts]
        move_work = (num_modes + len(costs)) / share
        kernel = partial(_crossing_kernel, tables)
        for start, end in self._anneal(
            kernel, chains, num_modes, move_work, _CROSSING_TEMPERATURES
        ):
            networks += [between(start.tolist(), end.tolist(), costs, parity) for parity in (0, 1)]

        def cost(network: Network) -> float:
            gates, depth = network.size(costs)
            return gates + depth * (self.depth_weight * num_modes)

        return min(networks, key=cost)

    def _anneal(
        self,
        kernel: Kernel,
        chains: list[OrderChain],
        num_modes: int,
        move_work: float,
        temperatures: tuple[float, float],
    ) -> list[Array]:
        """Anneals the best chains, and returns the best orders of each, the best of all first."""
        # Starts of one cost are mostly mirror images, so one of them is enough.
        by_cost = {chain.best_cost: chain for chain in chains}
        distinct = [by_cost[cost] for cost in sorted(by_cost)]
        chosen = [distinct[k % len(distinct)] for k in range(_CHAINS)]
        moves = self.settings.effort * min(_WORK / move_work, _MOVES_PER_PAIR * num_modes**2)
        one_round = partial(
            _round,
            kernel,
            self.settings,
            int(moves / _CHAINS / _ROUNDS),
            cooling(np.linspace(0, 1, _ROUNDS), temperatures[0], temperatures[1]),
        )
        outcome = run_chains(one_round, chosen, _ROUNDS, self.settings, "Swap network")
        return [chain.best for chain in sorted(outcome.chains, key=lambda chain: chain.best_cost)]


def is_bipartite(num_modes: int, costs: Costs) -> bool:
    """Whether the graph has no odd cycle."""
    return max(colouring(neighbour_lists(num_modes, costs), range(num_modes))) < 2


def pair_tables(num_modes: int, costs: Costs, number_of: Array) -> PairTables:
    """The graph as the kernels take it, with mode k renamed ``number_of[k]``."""
    edges = np.sort(number_of[np.array(list(costs))])
    gates = np.array(list(costs.values()))
    plain = np.zeros((num_modes, num_modes), np.int8)
    swapped = np.full((num_modes, num_modes), BARE_SWAP, np.int8)
    for a, b in (edges.T, edges.T[::-1]):
        plain[a, b] = gates[:, 0]
        swapped[a, b] = gates[:, 1]
    return PairTables(edges=edges, plain=plain, swapped=swapped)


def _by_component(
    num_modes: int, costs: Costs, search: Callable[[int, Costs, float], Network]
) -> Network:
    """A network for each connected part of the graph, side by side. They share the effort."""
    networks = []
    for modes in components(num_modes, costs):
        index = {mode: k for k, mode in enumerate(modes)}
        own_costs = {(index[a], index[b]): cost for (a, b), cost in costs.items() if a in index}
        if len(modes) > 2:
            network = search(len(modes), own_costs, len(modes) / num_modes)
        else:
            network = between(range(len(modes)), range(len(modes)), own_costs)
        networks.append(network.renamed(modes))
    return side_by_side(networks)


def _round(
    kernel: Kernel,
    settings: Settings,
    moves: int,
    temperatures: Array,
    chain: OrderChain,
    chain_number: int,
    round_number: int,
) -> OrderChain:
    """A new chain, after one round of this many moves."""
    chain = chain._replace(orders=chain.orders.copy(), best=chain.best.copy())
    random = settings.random(Stream.MOVES, chain_number, round_number)
    for done in range(0, moves, _MOVES_PER_CALL):
        draws = random.random((min(_MOVES_PER_CALL, moves - done), 4))
        chain = chain._replace(best_cost=kernel(chain, draws, temperatures[round_number]))
    return chain


def _band_kernel(
    terms: band.BandTerms, chain: OrderChain, draws: Array, temperature: float
) -> float:
    scratch = band.empty_band(len(chain.best))
    return band.anneal_band(chain.orders, chain.best, terms, scratch, draws, temperature)


def _crossing_kernel(
    tables: PairTables, chain: OrderChain, draws: Array, temperature: float
) -> float:
    places = np.zeros((3, chain.orders.shape[1]), np.int64)
    return crossings.anneal_orders(
        chain.orders, places, chain.best, tables, draws, temperature, int(chain.best_cost)
    )


def _step_gates(orders: Array, tables: PairTables) -> int:
    """The gates of a second-order step between these two orders."""
    places = np.zeros((3, orders.shape[1]), np.int64)
    swaps = crossings.fill_places(orders, places)
    gates, _ = crossings.pass_cost(orders, places, tables, swaps)
    return gates


def _drifted(order: Sequence[int], speeds: Array, edges: Array) -> Array:
    """Two orders, of shape (2, modes), in which no pair is stranded.

    Each mode drifts from its place at the speed of its colour, backwards for the first order and
    forwards for the second, just long enough for the ends of every edge to pass each other.
    """
    place = np.argsort(order).astype(float)
    a, b = edges.T
    meeting_times = np.abs(place[a] - place[b]) / np.abs(speeds[a] - speeds[b])
    duration = meeting_times.max() + 0.01  # A little longer, so that the last pair has passed.
    return np.argsort([place - duration * speeds, place + duration * speeds], kind="stable")
