"""The methods of time evolution, and the choice among them.

A swap network applies the terms on two modes. The *rest*, on more modes, goes to the frame search.
Networks are annealed at fixed *levels* of effort: 0, 0.01, 0.03, 0.1, 0.3, 1, 2, 4 and so on.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge
from qiskit_tt_mappers.devices.ladders import RowPair, has_squares
from qiskit_tt_mappers.devices.paths import long_path
from transpiler_passes.dynamics.compact.passes import compact_evolution
from transpiler_passes.dynamics.compact.recognition import compact_mapper
from transpiler_passes.dynamics.first_states import FirstState
from transpiler_passes.dynamics.formula import Evolution, Stream
from transpiler_passes.dynamics.frames import frame_evolutions, rest_stretch
from transpiler_passes.dynamics.model import InteractionGraph
from transpiler_passes.dynamics.networks.levels import NetworkFinder, NetworkLevel, network_levels
from transpiler_passes.dynamics.networks.network import Costs, Network
from transpiler_passes.dynamics.networks.passes import network_evolution
from transpiler_passes.dynamics.networks.search import LineSearch
from transpiler_passes.dynamics.networks.species import two_species
from transpiler_passes.dynamics.networks.two_rows import two_row_networks
from transpiler_passes.dynamics.networks.writer import Rows
from transpiler_passes.dynamics.sizes import evolution_size
from transpiler_passes.steps.objective import Size
from transpiler_passes.steps.stretches import Stretch

METHODS = ("ladder", "sliding", "swap_network", "compact", "frame")
"""In the order in which ``auto`` tries them. ``"ladder"`` is the two-row layout."""
_ON_ONE_ROW = ("sliding", "swap_network")

MAX_FRAME_TERMS = 500_000
"""The most Pauli strings in a pass that the frame search takes."""
_ONE_ROW_LEVELS = (0.01, 0.03, 0.3)
"""These levels do not lay their network out on two rows, which takes longer than finding it. Fewer
here may give a better two-row circuit at a low effort, and slow every higher one."""
_UNSEARCHED_LEVELS = (0.03, 0.1, 0.3)
"""These levels do not search the rest again. Its small share of their effort would buy no further
stage, so fewer here only cost time."""
_MAX_FRAME_RIVAL = 8
"""Up to this many modes a frame search can beat a network, so ``auto`` runs it too."""
_MAX_FRAME_RIVAL_WITH_REST = 16
"""The same if some terms act on more than two modes, which networks are poor at."""
_RIVAL_SHARE = 0.08
"""The share of the effort that a frame search gets beside a network. More finds slightly shorter
circuits, and makes a small lattice take more than a few seconds."""
_MAX_SECOND_SEARCH = 32
"""Beyond this many modes the general search no longer improves on a sliding network."""
_MAX_WITHOUT_PATH = 64
"""Up to this many modes ``auto`` turns to the frame search if the device has no path for them.
Beyond, that would take minutes, for a circuit that is too long to run."""


class _CompactBound(NamedTuple):
    """Less than the compact code needs in a pass. ``auto`` builds it only if this would win."""

    gates_per_hop: float
    depth: int


_COMPACT_ALL_TO_ALL = _CompactBound(gates_per_hop=2.8, depth=10)
_COMPACT_ON_A_GRID = _CompactBound(gates_per_hop=7.0, depth=30)


class Unsuited(ValueError):
    """A method does not serve this Hamiltonian on this device."""


class _Candidate(NamedTuple):
    size: Size
    evolution: Evolution


@dataclass
class EvolutionTask:
    """What is to be compiled, and the searches that the methods share.

    Attributes:
        model: The Hamiltonian.
        state: The first state.
        passes: How often each term is applied.
        graph: The device.
        fractional: The couplers on which a rotation of two qubits is one RZZ gate.
        settings: The seed, the effort and the objective.
        drop_idle: Whether a network leaves out the gates that the first state makes idle.
        repeatable: Whether the result must extend to other numbers of steps.
    """

    model: InteractionGraph
    state: FirstState
    passes: int
    graph: DeviceGraph
    fractional: frozenset[Edge]
    settings: Settings
    drop_idle: bool = True
    repeatable: bool = False

    def choose(self, method: str) -> tuple[Evolution, dict[str, Size]]:
        """The best evolution by this method or by ``"auto"``, and the size of each method tried.

        Raises:
            ValueError: The method, or every method, does not serve the Hamiltonian on the device.
        """
        found = self._candidates(method)
        # The first network on one row is the same at any effort, and so is this limit.
        one_row_depths = (size.depth for size, e in found if e.method in _ON_ONE_ROW)
        two_row_depth_limit = next(one_row_depths, math.inf)
        found.sort(key=lambda candidate: candidate.size.rank(self.settings.objective))
        sizes: dict[str, Size] = {}
        for size, evolution in found:
            sizes.setdefault(evolution.method, size)
        if self.settings.objective == "balanced":
            # Folding two rows saves gates, but all qubits then wait longer.
            found = [
                candidate
                for candidate in found
                if candidate.evolution.method != "ladder"
                or candidate.size.depth <= two_row_depth_limit
            ]
        best = found[0]
        sizes[best.evolution.method] = best.size
        return best.evolution, sizes

    def _candidates(self, method: str) -> list[_Candidate]:
        found: list[_Candidate] = []
        refusals = []
        for name in METHODS if method == "auto" else [method]:
            if method == "auto" and not self._is_promising(name, found):
                continue
            try:
                for evolution in self._build(name, has_rival=bool(found)):
                    size = evolution_size(evolution, self.passes, self.graph, self.fractional)
                    found.append(_Candidate(size, evolution))
            except Unsuited as refusal:
                refusals.append(str(refusal))
        if not found:
            raise ValueError(refusals[-1])
        return found

    def _build(self, method: str, *, has_rival: bool) -> Iterator[Evolution]:
        if method == "ladder":
            return self._by_two_rows()
        if method == "sliding":
            return self._by_sliding()
        if method == "swap_network":
            return self._by_swap_network()
        if method == "compact":
            return self._by_compact_code()
        return frame_evolutions(
            model=self.model,
            state=self.state,
            passes=self.passes,
            graph=self.graph,
            settings=self._frame_settings(self.settings, _RIVAL_SHARE if has_rival else 1.0),
            repeatable=self.repeatable,
        )

    def _is_promising(self, method: str, found: Sequence[_Candidate]) -> bool:
        """Whether ``auto`` spends time on a method, given what it has found."""
        num_modes = self.model.num_modes
        if found and stop_requested():
            return False
        if method == "frame":
            if not found:
                return bool(self.model.rest) or num_modes <= _MAX_WITHOUT_PATH
            return num_modes <= (
                _MAX_FRAME_RIVAL_WITH_REST if self.model.rest else _MAX_FRAME_RIVAL
            )
        if 2 * len(self.model.rest) > len(self.model.terms):  # Most terms need a frame search.
            return False
        if method == "swap_network":
            has_sliding = any(candidate.evolution.method == "sliding" for candidate in found)
            return not has_sliding or num_modes <= _MAX_SECOND_SEARCH
        if method == "compact":
            return bool(found) and self._compact_code_can_beat([size for size, _ in found])
        return True

    def _compact_code_can_beat(self, sizes: Sequence[Size]) -> bool:
        if self.graph.is_complete:
            bound = _COMPACT_ALL_TO_ALL
        elif has_squares(self.graph):
            bound = _COMPACT_ON_A_GRID
        else:
            return False
        objective = self.settings.objective
        best = min(sizes, key=lambda size: size.rank(objective))
        hops = sum(1 for pair in self.model.pairs.values() if pair.hops)
        gates = round(bound.gates_per_hop * hops * self.passes)
        least = Size(
            gates=gates,
            depth=bound.depth * self.passes,
            error=best.error * gates / max(1, best.gates),
        )
        return least.rank(objective) < best.rank(objective)

    def _by_sliding(self) -> Iterator[Evolution]:
        if not self._search.is_bipartite:
            raise Unsuited(
                "the sliding network needs two colours of modes with every term between them, but "
                'the interaction graph has an odd cycle. Use method="swap_network" or "auto".'
            )
        return self._on_path("sliding", self._search.sliding)

    def _by_swap_network(self) -> Iterator[Evolution]:
        return self._on_path("swap_network", self._search.general)

    def _by_two_rows(self) -> Iterator[Evolution]:
        if self.model.obstacle is not None:
            raise Unsuited(
                "the two-row layout applies terms on one or two modes, but "
                f'{self.model.obstacle}. Use method="auto".'
            )
        species = two_species(self.model, self._costs)
        if species is None or not species.rungs:
            raise Unsuited(
                "the two-row layout needs two species, such as spins, that hop on like lattices "
                'and meet only in density terms. Use method="auto".'
            )
        num_sites = len(species.sites)
        is_found = False
        if has_squares(self.graph):
            search = LineSearch(num_sites, species.costs, self.settings)
            find = search.sliding if search.is_bipartite else search.general
            levels = network_levels(find, species.costs, self.settings.effort)
            best_rows = (
                level._replace(networks=level.networks[:1])
                for level in levels
                if level.effort not in _ONE_ROW_LEVELS
            )
            folded: dict[int, list[tuple[Network, RowPair]]] = {}
            for one_row, settings in self._worth_building(best_rows):
                if id(one_row) not in folded:
                    folded[id(one_row)] = two_row_networks(
                        species=species,
                        one_row=one_row,
                        costs=self._costs,
                        graph=self.graph,
                        random=self.settings.random(Stream.FOLDS),
                    )
                for network, layout in folded[id(one_row)]:
                    is_found = True
                    yield self._placed("ladder", network, [layout.first, layout.second], settings)
        if not is_found:
            raise Unsuited(
                f"the two-row layout needs two paths of {num_sites} qubits side by side, as on a "
                f'square grid, but none were found on {self.graph.name}. Use method="auto" or a '
                "larger grid."
            )

    def _by_compact_code(self) -> Iterator[Evolution]:
        mapper = None if self.model.obstacle else compact_mapper(self.model)
        if mapper is None:
            cause = self.model.obstacle or "no such lattice was found in the hopping terms"
            raise Unsuited(
                "the compact code applies terms on one or two modes of a chain, or of a square or "
                f'hexagonal lattice, but {cause}. Use method="auto".'
            )
        if mapper.compact.num_qubits > len(self.graph.working):
            raise Unsuited(
                f"the compact code of this lattice has {mapper.compact.num_qubits} qubits, but the "
                f"largest working part of {self.graph.name} has {len(self.graph.working)}. "
                'Use method="auto".'
            )
        yield compact_evolution(self.model, self.state, mapper, self.graph, self.settings)

    def _on_path(self, method: str, find: NetworkFinder) -> Iterator[Evolution]:
        """Each level's networks, in the ways to put them on a path that can differ in cost."""
        path = self._path()
        # The direction of the path only changes which couplers are used most.
        paths = [path, path[::-1]] if self.settings.objective == "error" else [path]
        levels = network_levels(find, self._costs, self.settings.effort)
        for network, settings in self._worth_building(levels):
            if self.model.rest:
                for_rest = self._frame_settings(settings, _RIVAL_SHARE)
                rest = rest_stretch(self.model, network.end, path, self.graph, for_rest)
                yield self._placed(method, network, [path], settings, rest)
                continue
            # Either end of the pass may come first: the first state makes different gates idle.
            for way in (network, network.mirrored()):
                for qubits in paths:
                    yield self._placed(method, way, [qubits], settings)

    def _worth_building(self, levels: Iterable[NetworkLevel]) -> Iterator[tuple[Network, Settings]]:
        """Each new network, with its level's settings for the frame searches within its circuit.

        Where there are such searches, a network that is still unbeaten is built again.
        """
        has_searches = bool(self.model.rest) or self.state.may_need_search
        built = []
        for level in levels:
            settings = replace(self.settings, effort=level.effort, objective="balanced")
            searches_again = has_searches and level.effort not in _UNSEARCHED_LEVELS
            for network in level.networks:
                if searches_again or network not in built:
                    built.append(network)
                    yield network, settings

    def _placed(
        self,
        method: str,
        network: Network,
        paths: Sequence[Sequence[int]],
        settings: Settings,
        rest: Stretch | None = None,
    ) -> Evolution:
        return network_evolution(
            method=method,
            network=network,
            model=self.model,
            state=self.state,
            rows=Rows(paths=paths, graph=self.graph),
            passes=self.passes,
            settings=settings,
            drop_idle=self.drop_idle,
            rest=rest,
        )

    def _path(self) -> list[int]:
        """A path of one qubit for each mode."""
        found = len(self._longest_path)
        if found < self.model.num_modes:
            raise Unsuited(
                f"a swap network for {self.model.num_modes} modes needs a path of as many qubits, "
                f"but the longest found on the working couplers of {self.graph.name} has "
                f'{found}. Use at most {found} modes, another device, or method="frame", '
                "which needs no path but many more gates."
            )
        return self._longest_path

    @cached_property
    def _longest_path(self) -> list[int]:
        num_modes = self.model.num_modes
        # It weighs the couplers' errors against those of reading the qubits.
        gates_per_coupler = self.passes * max(1.0, 2 * len(self._costs) / num_modes)
        random = self.settings.random(Stream.PATH)
        return long_path(self.graph, num_modes, random, gates_per_coupler=gates_per_coupler)

    @cached_property
    def _search(self) -> LineSearch:
        return LineSearch(self.model.num_modes, self._costs, self.settings)

    @cached_property
    def _costs(self) -> Costs:
        everywhere = len(self.fractional) == len(self.graph.couplers)
        return {edge: pair.gates(fractional=everywhere) for edge, pair in self.model.pairs.items()}

    def _frame_settings(self, settings: Settings, share: float) -> Settings:
        """The settings of a frame search that gets this share of the effort."""
        if len(self.model.terms) > MAX_FRAME_TERMS:
            raise Unsuited(
                f"the Hamiltonian has {len(self.model.terms):,} Pauli strings, but the frame "
                f"search's limit is {MAX_FRAME_TERMS:,}."
            )
        return replace(settings, effort=settings.effort * share)
