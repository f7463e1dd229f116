"""The searches for a network on a line, from the interaction graph alone.

Each builds many narrow orders of the modes, and anneals the best few with its own kernel.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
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
_LEAST_SHARED_MOVES = 2000
"""A round of fewer moves takes less time than handing it to a worker."""
_GATES_PER_WORK = 8
"""A band with this many more gates makes a move as much slower as one more edge does."""


class OrderChain(NamedTuple):
    """One annealing run: its orders now, the best that it has met, and their cost."""

    orders: Array
    best: Array
    best_cost: float


Kernel = Callable[[OrderChain, Array, float], float]
"""Moves a chain in place, by random draws at a temperature, and returns its best cost."""


class LineSearch:
    """Finds the networks of one graph, with a search for each of its connected parts.

    Both methods take an ``effort``, and a ``depth_weight``: the gates, for each mode, that one
    layer is worth. The settings give the seed and the workers.
    """

    def __init__(self, num_modes: int, costs: Costs, settings: Settings) -> None:
        self.costs = costs
        self._parts = []
        for modes in components(num_modes, costs):
            index = {mode: k for k, mode in enumerate(modes)}
            own = {(index[a], index[b]): cost for (a, b), cost in costs.items() if a in index}
            part = _PartSearch(len(modes), own, settings, share=len(modes) / num_modes)
            self._parts.append((modes, part))

    @property
    def is_bipartite(self) -> bool:
        """Whether the graph has no odd cycle."""
        return all(part.is_bipartite for _, part in self._parts)

    def sliding(self, effort: float, depth_weight: float) -> Network:
        """The sliding network of a graph with no odd cycle."""
        return self._by_part(lambda part: part.sliding(effort, depth_weight))

    def general(self, effort: float, depth_weight: float) -> Network:
        """A network for any graph. It is never worse than the sliding one."""
        return self._by_part(lambda part: part.general(effort, depth_weight))

    def _by_part(self, search: Callable[["_PartSearch"], Network]) -> Network:
        networks = []
        for modes, part in self._parts:
            if len(modes) > 2:
                network = search(part)
            else:
                network = between(range(len(modes)), range(len(modes)), part.costs)
            networks.append(network.renamed(modes))
        return side_by_side(networks)


class _PartSearch:
    """The searches for a connected graph, which gets this ``share`` of each effort."""

    def __init__(self, num_modes: int, costs: Costs, settings: Settings, share: float) -> None:
        self.costs = costs
        self._num_modes = num_modes
        self._settings = settings
        self._share = share
        self._neighbours = neighbour_lists(num_modes, costs)
        self._colours = colouring(self._neighbours, range(num_modes))
        self.is_bipartite = max(self._colours) < 2
        # The sliding kernel numbers the first colour's modes first.
        self._by_colour = sorted(range(num_modes), key=self._colours.__getitem__)
        self._sliding_found: dict[tuple[float, float], Network] = {}  # ``general`` asks again.

    def sliding(self, effort: float, depth_weight: float) -> Network:
        key = (effort, depth_weight)
        if key not in self._sliding_found:
            self._sliding_found[key] = self._anneal_band(effort, depth_weight)
        return self._sliding_found[key]

    def general(self, effort: float, depth_weight: float) -> Network:
        tables = pair_tables(self._num_modes, self.costs, np.arange(self._num_modes))
        starts = list(self._general_starts)
        networks = []
        if self.is_bipartite:
            sliding = self.sliding(effort, depth_weight)
            networks.append(sliding)
            starts.append(np.array([sliding.start, sliding.end]))
        annealed = self._anneal(
            kernel=partial(_crossing_kernel, tables),
            chains=[OrderChain(orders, orders, _step_gates(orders, tables)) for orders in starts],
            effort=effort,
            move_work=self._num_modes + len(self.costs),
            temperatures=_CROSSING_TEMPERATURES,
        )
        for start, end in annealed:
            for parity in (0, 1):
                networks.append(between(start.tolist(), end.tolist(), self.costs, parity))

        def cost(network: Network) -> float:
            gates, depth = network.size(self.costs)
            return gates + depth * (depth_weight * self._num_modes)

        return min(networks, key=cost)

    def _anneal_band(self, effort: float, depth_weight: float) -> Network:
        tables = pair_tables(self._num_modes, self.costs, np.argsort(self._by_colour))
        terms = band.BandTerms(
            rows=self._colours.count(0),
            edges=tables.edges,
            plain=tables.plain,
            swapped=tables.swapped,
            depth_weight=float(depth_weight * self._num_modes),
        )
        scratch = band.empty_band(self._num_modes)
        chains = [
            OrderChain(line, line, best_cost=band.sweep_cost(line, terms, scratch, np.inf))
            for line in self._sliding_starts
        ]
        least_cost = min(chain.best_cost for chain in chains)
        annealed = self._anneal(
            kernel=partial(_band_kernel, terms),
            chains=chains,
            effort=effort,
            move_work=self._num_modes + len(self.costs) + least_cost / _GATES_PER_WORK,
            temperatures=_BAND_TEMPERATURES,
        )
        start, end = band.band_orders(annealed[0], terms)
        modes = self._by_colour
        return between([modes[k] for k in start], [modes[k] for k in end], self.costs)

    @cached_property
    def _sliding_starts(self) -> list[Array]:
        """Narrow orders, each with the first colour first, in the kernel's numbering."""
        graph_size = self._num_modes + len(self.costs)
        count = max(_CHAINS, min(_SLIDING_STARTS, _START_WORK // graph_size))
        orders = narrow_orders(self._neighbours, count, self._settings.random(Stream.SLIDING))
        number_of = np.argsort(self._by_colour)
        return [number_of[sorted(order, key=self._colours.__getitem__)] for order in orders]

    @cached_property
    def _general_starts(self) -> list[Array]:
        """Pairs of orders, before a pass and after it."""
        random = self._settings.random(Stream.GENERAL)
        count = max(_CHAINS, min(_GENERAL_STARTS, _START_WORK // self._num_modes**2))
        edges = np.array(list(self.costs))
        starts = []
        for order in narrow_orders(self._neighbours, count, random):
            colours = np.array(colouring(self._neighbours, order))
            speeds = random.permutation(colours.max() + 1)[colours]
            starts.append(_drifted(order, speeds, edges))
        return starts

    def _anneal(
        self,
        *,
        kernel: Kernel,
        chains: list[OrderChain],
        effort: float,
        move_work: float,
        temperatures: tuple[float, float],
    ) -> list[Array]:
        """Anneals the best chains, and returns the best orders of each, the best of all first."""
        # Starts of one cost are mostly mirror images, so one of them is enough.
        by_cost = {chain.best_cost: chain for chain in chains}
        distinct = [by_cost[cost] for cost in sorted(by_cost)]
        chosen = [distinct[k % len(distinct)] for k in range(_CHAINS)]
        most_moves = min(_WORK / (move_work / self._share), _MOVES_PER_PAIR * self._num_modes**2)
        moves = int(effort * most_moves / _CHAINS / _ROUNDS)
        if moves:
            schedule = cooling(np.linspace(0, 1, _ROUNDS), temperatures[0], temperatures[1])
            one_round = partial(_round, kernel, self._settings, moves, schedule)
            settings = self._settings
            if moves < _LEAST_SHARED_MOVES:
                settings = replace(settings, n_jobs=1, progress=False)
            chosen = run_chains(one_round, chosen, _ROUNDS, settings, "Swap network").chains
        return [chain.best for chain in sorted(chosen, key=lambda chain: chain.best_cost)]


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
