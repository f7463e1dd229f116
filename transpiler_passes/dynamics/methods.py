"""The methods of time evolution, and the choice among them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge
from qiskit_tt_mappers.devices.ladders import has_squares
from qiskit_tt_mappers.devices.paths import long_path
from transpiler_passes.dynamics.compact_code import compact_evolution, compact_mapper
from transpiler_passes.dynamics.formula import Evolution
from transpiler_passes.dynamics.frames import frame_evolutions, rest_stretch
from transpiler_passes.dynamics.model import Model
from transpiler_passes.dynamics.networks.cells import network_evolution
from transpiler_passes.dynamics.networks.network import Costs, Network
from transpiler_passes.dynamics.networks.rails import ladder_networks, two_species
from transpiler_passes.dynamics.networks.search import LineSearch, is_bipartite
from transpiler_passes.dynamics.sizes import size_of
from transpiler_passes.steps.objective import Size
from transpiler_passes.steps.stretches import Stretch

METHODS = ("ladder", "sliding", "swap_network", "compact", "frame")
MAX_FRAME_TERMS = 500_000
_DEPTH_WEIGHTS = {"gates": 0.004, "balanced": 0.09, "error": 0.14, "depth": 5.0}
"""What a layer is worth in a network's search, in gates for each mode."""
_RUNG_DEPTH_WEIGHTS = {"gates": 0.05, "balanced": 0.4, "error": 0.6, "depth": 4.0}
"""What a layer of the longest chain through a rung is worth, in gates."""
_COMPACT_BOUNDS = {True: (2.8, 10), False: (7.0, 30)}
"""Less than the compact code needs in a pass, with all pairs coupled or on a grid: gates for each
hop, and depth. ``auto`` builds it only where that would win."""
_SMALL, _SMALL_WITH_REST = 8, 16
"""Up to this many modes a frame search can beat a network, and ``auto`` runs it too. It reaches
farther if some terms are on more than two modes."""
_RIVAL_SHARE = 0.08
"""The share of the effort that it then gets, which keeps a small lattice to a few seconds."""
_MAX_SECOND_SEARCH = 32
"""Beyond this many modes the general search no longer improves on a sliding network."""
_MAX_WITHOUT_PATH = 64
"""Up to this many modes ``auto`` turns to the frame search if the device has no path for them."""


class Unsuited(ValueError):
    """A method does not serve this Hamiltonian on this device."""


@dataclass
class Task:
    """What is to be compiled, and the searches that the methods share."""

    model: Model
    occupied: Sequence[int]
    passes: int
    graph: DeviceGraph
    fractional: frozenset[Edge]
    settings: Settings
    drop_idle: bool = True
    _frame_share: float = field(default=1.0, init=False)

    def choose(self, method: str) -> tuple[Evolution, dict[str, Size]]:
        """The best evolution by this method or by ``"auto"``, and the best size of each tried.

        Raises:
            ValueError: The method, or every method, does not serve the Hamiltonian on the device.
        """
        found: list[tuple[Size, Evolution]] = []
        refusals = []
        for name in METHODS if method == "auto" else [method]:
            self._frame_share = _RIVAL_SHARE if found else 1.0
            try:
                if method != "auto" or self._is_promising(name, found):
                    build: Callable[[], Iterator[Evolution]] = getattr(self, f"_by_{name}")
                    for evolution in build():
                        size = size_of(evolution, self.passes, self.graph, self.fractional)
                        found.append((size, evolution))
            except Unsuited as refusal:
                refusals.append(str(refusal))
        if not found:
            raise ValueError(refusals[-1])
        found.sort(key=lambda entry: entry[0].rank(self.settings.objective))
        sizes: dict[str, Size] = {}
        for size, evolution in found:
            sizes.setdefault(evolution.method, size)
        # A fold's gain in gates is not worth the wait of every qubit, unless gates alone count.
        line = sizes.get("sliding", sizes.get("swap_network"))
        if line and self.settings.objective == "balanced":
            found = [(s, e) for s, e in found if e.method != "ladder" or s.depth <= line.depth]
        sizes[found[0][1].method] = found[0][0]
        return found[0][1], sizes

    def _is_promising(self, method: str, found: Sequence[tuple[Size, Evolution]]) -> bool:
        """Whether ``auto`` spends time on a method, given what it has found."""
        size, tried = self.model.num_modes, {evolution.method for _, evolution in found}
        objective = self.settings.objective
        if found and stop_requested():
            return False
        if method != "frame" and 2 * len(self.model.rest) > len(self.model.terms):
            return False
        if method == "swap_network":
            return "sliding" not in tried or size <= _MAX_SECOND_SEARCH
        if method == "compact":
            if not found or not (self.graph.is_complete or has_squares(self.graph)):
                return False
            hops = sum(pair.hops for pair in self.model.pairs.values())
            gates, depth = _COMPACT_BOUNDS[self.graph.is_complete]
            best = min((size for size, _ in found), key=lambda size: size.rank(objective))
            bound = Size(round(gates * hops * self.passes), depth * self.passes, 0.0)
            scaled = bound._replace(error=best.error * bound.gates / max(1, best.gates))
            return scaled.rank(objective) < best.rank(objective)
        if method == "frame":
            if found:
                return size <= (_SMALL_WITH_REST if self.model.rest else _SMALL)
            return bool(self.model.rest) or size <= _MAX_WITHOUT_PATH
        return True

    @cached_property
    def _search(self) -> LineSearch:
        return LineSearch(self.settings, _DEPTH_WEIGHTS[self.settings.objective])

    @cached_property
    def _costs(self) -> Costs:
        everywhere = len(self.fractional) == len(self.graph.couplers)
        return {edge: pair.gates(fractional=everywhere) for edge, pair in self.model.pairs.items()}

    @cached_property
    def _longest_path(self) -> list[int]:
        size = self.model.num_modes
        gates = self.passes * max(1.0, 2 * len(self._costs) / size)
        return long_path(self.graph, size, self.settings.random(5), gates_per_coupler=gates)

    def _path(self) -> list[int]:
        if len(path := self._longest_path) < self.model.num_modes:
            raise Unsuited(
                f"a swap network for {self.model.num_modes} modes needs a path of as many qubits, "
                f"but the longest found on the working couplers of {self.graph.name} has "
                f'{len(path)}. Use at most {len(path)} modes, another device, or method="frame", '
                "which needs no path but many more gates."
            )
        return path

    def _on_line(self, method: str, network: Network, path: list[int]) -> Iterator[Evolution]:
        """Either end of the pass may come first: the initial state idles different gates."""
        if self.model.rest:
            settings = self._frame_settings(_RIVAL_SHARE)
            rest = rest_stretch(self.model, network.end, path, self.graph, settings)
            yield self._placed(method, network, path, rest)
            return
        paths = [path, path[::-1]] if self.settings.objective == "error" else [path]
        for way, qubits in product((network, network.mirrored()), paths):
            yield self._placed(method, way, qubits)

    def _placed(
        self, method: str, network: Network, qubits: Sequence[int], rest: Stretch | None = None
    ) -> Evolution:
        task = (self.model, qubits, self.graph, self.occupied, self.passes)
        return network_evolution(method, network, *task, drop_idle=self.drop_idle, rest=rest)

    def _by_sliding(self) -> Iterator[Evolution]:
        if not is_bipartite(self.model.num_modes, self._costs):
            raise Unsuited(
                "the sliding network needs two colours of modes with every term between them, but "
                'the interaction graph has an odd cycle. Use method="swap_network" or "auto".'
            )
        path = self._path()
        return self._on_line("sliding", self._search.sliding(len(path), self._costs), path)

    def _by_swap_network(self) -> Iterator[Evolution]:
        path = self._path()
        return self._on_line("swap_network", self._search.general(len(path), self._costs), path)

    def _by_ladder(self) -> Iterator[Evolution]:
        if self.model.obstacle is not None:
            raise Unsuited(
                f"the ladder applies terms on one or two modes, but {self.model.obstacle}. "
                'Use method="auto".'
            )
        if (species := two_species(self.model, self._costs)) is None or not species.rungs:
            raise Unsuited(
                "the ladder needs two species, such as spins, that hop on like lattices and meet "
                'only in density terms. Use method="auto".'
            )
        size, found = len(species.sites), []
        if has_squares(self.graph):
            slides = is_bipartite(size, species.costs)
            rail = (self._search.sliding if slides else self._search.general)(size, species.costs)
            random, weight = self.settings.random(6), _RUNG_DEPTH_WEIGHTS[self.settings.objective]
            found = list(ladder_networks(species, rail, self._costs, self.graph, random, weight))
        if not found:
            raise Unsuited(
                f"the ladder needs two paths of {size} qubits side by side, as on a square grid, "
                f'but none were found on {self.graph.name}. Use method="auto" or a larger grid.'
            )
        for network, ladder in found:
            yield self._placed("ladder", network, ladder.first + ladder.second)

    def _by_compact(self) -> Iterator[Evolution]:
        if self.model.obstacle is not None or (mapper := compact_mapper(self.model)) is None:
            cause = self.model.obstacle or "no such lattice was found in the hopping terms"
            raise Unsuited(
                "the compact code applies terms on one or two modes of a chain, or of a square or "
                f'hexagonal lattice, but {cause}. Use method="auto".'
            )
        if (count := mapper.compact.num_qubits) > len(self.graph.working):
            raise Unsuited(
                f"the compact code of this lattice has {count} qubits, but the largest working "
                f'part of {self.graph.name} has {len(self.graph.working)}. Use method="auto".'
            )
        yield compact_evolution(self.model, mapper, self.graph, self.occupied, self.settings)

    def _by_frame(self) -> Iterator[Evolution]:
        settings = self._frame_settings(self._frame_share)
        return frame_evolutions(self.model, self.graph, self.occupied, self.passes, settings)

    def _frame_settings(self, share: float) -> Settings:
        if (count := len(self.model.terms)) > MAX_FRAME_TERMS:
            raise Unsuited(
                f"the Hamiltonian has {count:,} Pauli strings, but the frame search's limit is "
                f"{MAX_FRAME_TERMS:,}."
            )
        return replace(self.settings, effort=self.settings.effort * share)
