"""The order in which each layer's orbitals take the slots of their line.

Any order is right, since an interaction may act on any two slots, and ``decode`` renames the last
ones. A good order turns the zeros of a symmetry into short sweeps, and keeps interactions close.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.annealing.metropolis import accepts, cooling
from transpiler_passes.orbital_frames.layers import Layers, SpeciesLayers
from transpiler_passes.orbital_frames.prices import GIVENS_GATES, SlotPrices
from transpiler_passes.orbital_frames.sweeps import OrbitalFrame

Orders = list[list[Array]]
"""For each species and each layer, a permutation of that layer's orbitals."""

_CHAINS = 2
"""Independent searches. More use more cores, and leave each fewer moves."""
_ROUNDS = 8
"""Temperatures of a chain. Ctrl-C and the progress bar act between two rounds."""
_HOT = 3.0
_COLD = 0.7
"""The first and last temperatures, in gates for each line that a move changes."""
_MOVES_PER_PAIR = 60
"""Moves at effort 1 for each pair of orbitals in a layer. Twice as many save about 1%."""
_SECONDS = 8.0
"""The most time at effort 1, by the model below."""
_LAYER_SECONDS = 2.5e-5
_ENTRY_SECONDS = 4e-9
"""The model of a move's time: for each layer, and for each orbital and entry of the basis."""
_PROBES = 60
"""If this many moves all fail to change the Givens rotations, they are dense: no search is run."""
_MAX_GREEDY_ENTRIES = 2e9
"""The greedy start is skipped where its products would have more entries than this."""


class _Walk(NamedTuple):
    """Orders with their price, and what lets a change be priced from its layer on.

    Attributes:
        orders: As in ``Orders``.
        frames: For each species, the frame before each layer.
        gates: Shape (species, layers). The gates of the Givens rotations.
        interaction_gates: Shape (layers,).
    """

    orders: Orders
    frames: list[list[OrbitalFrame]]
    gates: Array
    interaction_gates: Array

    @property
    def cost(self) -> float:
        return float(self.gates.sum() + self.interaction_gates.sum())


@dataclass(frozen=True)
class _OrderSearchChain:
    orders: Orders
    best: Orders
    best_cost: float


def plain_orders(layers: Layers) -> Orders:
    """Every layer in the order of its modes."""
    return [[np.arange(len(modes)) for modes in species.modes] for species in layers.species]


class OrderSearch:
    """Anneals the orders.

    Args:
        layers: What has to be gathered.
        prices: The gates of an interaction, by its slots.
        cut: As for ``OrbitalFrame.gather``.
        keep_order: Whether the last layer must stay in the order of its modes.
    """

    def __init__(self, layers: Layers, prices: SlotPrices, cut: float, *, keep_order: bool) -> None:
        self._layers = layers
        self._prices = prices
        self._cut = cut
        self._keep_order = keep_order
        self._last = len(layers.interactions) - 1
        self._pairs = [
            np.array([(i.first, i.second) for i in layer], np.int64).reshape(-1, 2).T
            for layer in layers.interactions
        ]
        self._line_of = np.zeros(layers.num_modes, np.int64)
        for line, species in enumerate(layers.species):
            self._line_of[species.modes[-1]] = line
        self._is_mirrored = len(layers.species) == 2 and _are_equal(*layers.species)
        sizes = np.array([list(map(len, species.modes)) for species in layers.species])
        # Shape (species, layers): the pairs of orbitals that could change places.
        self._freedom = sizes * (sizes - 1) / 2
        if keep_order:
            self._freedom[:, -1] = 0
        priced = sizes[:1] if self._is_mirrored else sizes
        self._entries = float((priced * priced[:, -1:] ** 2).sum())

    def run(self, settings: Settings) -> Orders:
        """The best orders found."""
        start = min(map(self._walk, self._starts()), key=lambda walk: walk.cost)
        move_seconds = _LAYER_SECONDS * self._freedom.size + _ENTRY_SECONDS * self._entries
        wanted = _MOVES_PER_PAIR * self._freedom.sum()
        moves = int(settings.effort * min(wanted, _SECONDS / move_seconds) / (_CHAINS * _ROUNDS))
        if not moves or self._is_flat(start, settings.random(0), min(_PROBES, moves * _ROUNDS)):
            return start.orders

        def advance(chain: _OrderSearchChain, number: int, step: int) -> _OrderSearchChain:
            progress = (step + np.arange(moves) / moves) / _ROUNDS
            temperatures = cooling(progress, _HOT, _COLD, scale=len(self._layers.species))
            return self._anneal(chain, temperatures, settings.random(1, number, step))

        first = _OrderSearchChain(orders=start.orders, best=start.orders, best_cost=start.cost)
        outcome = run_chains(advance, [first] * _CHAINS, _ROUNDS, settings, "Ordering the orbitals")
        return outcome.best.best

    def _starts(self) -> list[Orders]:
        """The plain orders, and those that take the shortest sweep next, last or throughout."""
        starts = [plain_orders(self._layers)]
        if self._entries * self._layers.num_modes < _MAX_GREEDY_ENTRIES:
            for first_greedy in sorted({self._last, 0}, reverse=True):
                starts.append([self._greedy(s, first_greedy) for s in self._layers.species])
        if self._is_mirrored:
            return [[orders[0], orders[0]] for orders in starts]
        return starts

    def _greedy(self, species: SpeciesLayers, first_greedy: int) -> list[Array]:
        frame = OrbitalFrame.start(species.filled)
        orders = []
        for layer, orbitals in enumerate(species.orbitals):
            frame = frame.next_layer()
            is_last = layer == self._last
            is_greedy = layer >= first_greedy and not (is_last and self._keep_order)
            left = list(range(len(orbitals)))
            order = []
            while left:
                k = frame.sweep_lengths(orbitals[left], self._cut).argmin() if is_greedy else 0
                order.append(left.pop(k))
                frame.gather(orbitals[order[-1:]], self._cut, spare=self._spares(layer))
            orders.append(np.array(order, np.int64))
        return orders

    def _spares(self, layer: int) -> bool:
        return layer == self._last and not self._keep_order

    def _is_flat(self, walk: _Walk, random: np.random.Generator, probes: int) -> bool:
        for _ in range(probes):
            other = self._moved(walk, random)
            if other.gates.sum() != walk.gates.sum() or other.cost < walk.cost:
                return False
        return True

    def _anneal(
        self, chain: _OrderSearchChain, temperatures: Array, random: np.random.Generator
    ) -> _OrderSearchChain:
        walk = self._walk(chain.orders)
        cost = walk.cost
        best = chain.best
        best_cost = chain.best_cost
        for temperature in temperatures:
            other = self._moved(walk, random)
            if accepts(other.cost - cost, temperature, random.random()):
                walk = other
                cost = other.cost
                if cost < best_cost:
                    best = walk.orders
                    best_cost = cost
        return _OrderSearchChain(orders=walk.orders, best=best, best_cost=best_cost)

    def _moved(self, walk: _Walk, random: np.random.Generator) -> _Walk:
        """Moves a run of one layer's orbitals. Two species of one size mostly move alike."""
        shares = self._freedom.cumsum()
        choice = int(shares.searchsorted(random.random() * shares[-1], side="right"))
        line, layer = divmod(choice, self._last + 1)
        size = len(walk.orders[line][layer])
        lines = [line]
        is_alike = all(len(orders[layer]) == size for orders in walk.orders)
        if self._is_mirrored or (is_alike and random.random() < 0.5):
            lines = list(range(len(walk.orders)))
        move = _random_move(size, random)
        orders = [list(own) for own in walk.orders]
        for own in lines:
            orders[own][layer] = orders[own][layer][move]
        return self._repriced(walk._replace(orders=orders), lines, layer)

    def _walk(self, orders: Orders) -> _Walk:
        count = self._last + 1
        empty = _Walk(
            orders=orders,
            frames=[[OrbitalFrame.start(species.filled)] for species in self._layers.species],
            gates=np.zeros((len(orders), count)),
            interaction_gates=np.array([self._interaction_gates(orders, k) for k in range(count)]),
        )
        return self._repriced(empty, range(len(orders)), layer=0)

    def _repriced(self, walk: _Walk, lines: Sequence[int], layer: int) -> _Walk:
        """The walk after the orders of these lines have changed in one layer."""
        frames = list(walk.frames)
        gates = walk.gates.copy()
        for line in lines[:1] if self._is_mirrored else lines:
            frames[line] = frames[line][: layer + 1]
            for later in range(layer, self._last + 1):
                frame = frames[line][later].next_layer()
                orbitals = self._layers.species[line].orbitals[later][walk.orders[line][later]]
                sweeps, _ = frame.gather(orbitals, self._cut, spare=self._spares(later))
                frames[line].append(frame)
                gates[line, later] = GIVENS_GATES * sweeps.num_gates
        if self._is_mirrored:
            gates[1] = gates[0]
        interaction_gates = walk.interaction_gates.copy()
        interaction_gates[layer] = self._interaction_gates(walk.orders, layer)
        return _Walk(walk.orders, frames, gates, interaction_gates)

    def _interaction_gates(self, orders: Orders, layer: int) -> float:
        pairs = self._pairs[layer]
        if not pairs.size:
            return 0.0
        slot_of = np.empty(self._layers.num_modes, np.int64)
        for species, own in zip(self._layers.species, orders, strict=True):
            slot_of[species.modes[layer][own[layer]]] = np.arange(len(own[layer]))
        first, second = self._line_of[pairs]
        return self._prices.total(slot_of[pairs], is_across=first != second)


def _are_equal(first: SpeciesLayers, second: SpeciesLayers) -> bool:
    """Whether the two species gather the same orbitals, as the spins of a closed shell do."""
    return np.array_equal(first.filled, second.filled) and all(
        a.shape == b.shape and np.allclose(a, b, rtol=0, atol=1e-13)
        for a, b in zip(first.orbitals, second.orbitals, strict=True)
    )


def _random_move(size: int, random: np.random.Generator) -> list[int]:
    """A permutation that takes a run, mostly a short one, to another place, maybe reversed."""
    length_draw, start_draw, place_draw, reverse_draw = random.random(4).tolist()
    length = int(size**length_draw**2)
    start = int(start_draw * (size - length + 1))
    run = list(range(start, start + length))
    others = [*range(start), *range(start + length, size)]
    place = int(place_draw * (len(others) + 1))
    if reverse_draw < 0.5:
        run.reverse()
    return others[:place] + run + others[place:]
