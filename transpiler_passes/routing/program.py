"""A program by blocks: gathered, placed, routed and scheduled."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import rustworkx as rx

from qiskit_tt_mappers.algebra.bits import Array, ones
from qiskit_tt_mappers.algebra.strings import support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.unitary import PAIR_WIDTH, block_width
from transpiler_passes.routing.assembly import Assembly, Placed
from transpiler_passes.routing.blocks import gather
from transpiler_passes.routing.placement import Attraction
from transpiler_passes.routing.search import RouteSearch, Routing
from transpiler_passes.routing.state import BLOCK_AND_SWAP, DROPPED, SWAP, Chip, Work
from transpiler_passes.steps.frame import relabel
from transpiler_passes.steps.objective import TYPICAL_GATE_ERROR, idle_errors
from transpiler_passes.steps.program import Program, Request, on_region, polished
from transpiler_passes.steps.schedule import Lists

_TIE_CARE = 0.03
"""The couplers of distance that a median error is worth in a placement, where it breaks ties."""
_ERROR_CARE = 0.5
"""The same in a search that is steered by the objective "error"."""
_WORST_PLACE = 20
"""No place counts as worse than this many median errors."""
_SIDE_SHARE = 0.1
"""Of a stage, for each search that is steered by another objective than "balanced". It starts from
that one's routing. More serves the other objectives at the cost of the default."""
_STRING_TIME = 1e-4
"""The seconds for each string to write a routing out. A shorter search is not worth that."""
_BLOCK_SHARE = 0.4
"""The share of the budget that may go to the blocks' own searches."""
_RETURN_TRIALS = 8
"""Attempts at the swaps that bring qubits home. More find fewer swaps, and take longer."""


class BlockRouter:
    """The blocks of one request, of at most ``width`` qubits, on the part of a graph that they use.

    Raises:
        ValueError: The strings lie in separate parts of the graph.
    """

    def __init__(self, request: Request, graph: DeviceGraph, width: int) -> None:
        if not graph.joins(support_of(request.strings)):
            raise ValueError("no couplers join the qubits of the strings.")
        first = next(ones(support_of(request.strings)))
        self._region = sorted(rx.node_connected_component(graph.graph, first))
        self._graph = graph.subgraph(self._region)
        self._request = request
        self._width = width
        strings = on_region(request.strings, self._region)
        groups = request.groups or [-1] * len(strings)
        self._blocks = gather(strings, groups, width)
        self._assembly = Assembly(strings, groups, self._blocks, self._graph)
        self._best: dict[str, Routing] = {}  # By the objective that steered it.
        self._written: set[tuple[bytes, int]] = set()

    def in_place(self, settings: Settings, seconds: float) -> list[Program]:
        """Every block where its qubits are, crossing the places between them."""
        places = range(len(self._region))
        operations = [self._assembly.placed(block, places) for block in range(len(self._blocks))]
        return self._programs(operations, b"", settings, seconds)

    def routed(self, settings: Settings, seconds: float) -> list[Program]:
        """With swaps, after one stage of searching. A later call goes on from its routings."""
        needs_swaps = any(2 <= len(qubits) <= self._width for qubits in self._assembly.qubits)
        if self._graph.is_complete or not needs_swaps:
            return self.in_place(settings, seconds)
        for_routing = seconds if self._width == 2 else (1 - _BLOCK_SHARE) * seconds
        sides = ["gates", "depth"]
        if _SIDE_SHARE * for_routing < _STRING_TIME * len(self._request.strings):
            sides = []
        if len(set(self._graph.couplers.values())) > 1 and sides:
            sides.append("error")
        shares = {"balanced": 1 - _SIDE_SHARE * len(sides)} | dict.fromkeys(sides, _SIDE_SHARE)
        programs = []
        for objective, share in shares.items():
            search = self._search(replace(settings, objective=objective), share * for_routing)
            routing = self._best[objective] = search.best(list(self._best.values()))
            if routing.run is None:
                return self.in_place(settings, seconds)
            operations, last = self._operations(routing)
            starts = {q: self._region[p] for q, p in zip(self._region, routing.places, strict=True)}
            ends = {q: self._region[p] for q, p in zip(self._region, last, strict=True)}
            events = routing.run.events[: routing.run.totals["events"][0]]
            key = routing.places.tobytes() + events.tobytes()
            for program in self._programs(operations, key, settings, seconds):
                programs.append(replace(program, starts=starts, ends=ends))
        return programs

    def _programs(
        self, operations: list[Placed], key: bytes, settings: Settings, seconds: float
    ) -> list[Program]:
        """Their program, or none if this key was written before with as wide a beam for blocks."""
        shapes = {operation.shape for operation in operations if operation.shape}
        width = block_width([(len(s.strings), s.size) for s in shapes], _BLOCK_SHARE * seconds)
        if (key, width) in self._written:
            return []
        self._written.add((key, width))
        program = polished(self._assembly.program(operations, width, settings.random()))
        return [replace(program, steps=relabel(program.steps, self._region))]

    def _operations(self, trial: Routing) -> tuple[list[Placed], list[int]]:
        assert trial.run is not None
        places, holders = trial.places.tolist(), np.argsort(trial.places).tolist()
        operations = []

        def add(operation: Placed) -> None:
            operations.append(operation)
            if operation.swaps:
                a, b = operation.region
                holders[a], holders[b] = holders[b], holders[a]
                places[holders[a]], places[holders[b]] = a, b

        for kind, index in trial.run.events[: trial.run.totals["events"][0]].tolist():
            if kind == SWAP:
                add(Placed(-1, self._chip.edges[index].tolist(), None))
            elif kind != DROPPED:
                add(self._assembly.placed(index, places, swapped=kind == BLOCK_AND_SWAP))
        if not self._request.free_end:
            homes = dict(zip(places, trial.places.tolist(), strict=True))
            back = rx.graph_token_swapper(self._graph.graph, homes, _RETURN_TRIALS, 0, 1 << 30)
            forth = [operation.region for operation in operations if operation.swaps]
            for pair in back if len(back) < len(forth) else forth[::-1]:
                add(Placed(-1, list(pair), None))
        return operations, places

    @cached_property
    def _chip(self) -> Chip:
        graph = self._graph
        edges = Lists.of(list(graph.couplers))
        errors = np.array([error or TYPICAL_GATE_ERROR for error in graph.couplers.values()])
        edges_at = edges.transposed(graph.num_qubits)
        sums = np.add.reduceat(errors[edges_at.items], edges_at.starts[:-1])
        means = sums / np.diff(edges_at.starts)
        return Chip(edges.items.reshape(-1, 2), edges_at, graph.distances, errors, means)

    @cached_property
    def _work(self) -> Work:
        qubits = self._assembly.qubits
        needs = Lists.of([sorted(block.needs) for block in self._blocks])
        routed = Lists.of([row if 2 <= len(row) <= self._width else () for row in qubits])
        gates, swap_gates = self._gate_counts()
        return Work(
            qubits=Lists.of(qubits),
            followers=needs.transposed(len(qubits)),
            needs=np.diff(needs.starts),
            blocks=routed.transposed(len(self._region)),
            width=self._width,
            gates=gates,
            swap_gates=swap_gates,
        )

    def _search(self, settings: Settings, seconds: float) -> RouteSearch:
        qubits = self._assembly.qubits
        attraction = None
        if self._request.free_start:
            care = _ERROR_CARE if settings.objective == "error" else _TIE_CARE
            means = self._chip.qubit_errors
            burdens = care * np.minimum(means / np.median(means), _WORST_PLACE)
            attraction = Attraction.of(qubits, self._width, burdens)
        used = {qubit for row in qubits for qubit in row}
        return RouteSearch(
            work=self._work,
            chip=self._chip,
            attraction=attraction,
            neighbours=Lists.of(self._graph.neighbours),
            must_return=not self._request.free_end,
            idle_error=float(np.mean(idle_errors(self._graph))) * len(used),
            settings=settings,
            seconds=seconds,
        )

    def _gate_counts(self) -> tuple[Array, Array]:
        """Each block's gates once it is together, and for a pair what a swap adds."""
        counts = np.zeros((2, len(self._blocks)), np.int64)
        for k, (block, qubits) in enumerate(zip(self._blocks, self._assembly.qubits, strict=True)):
            if len(qubits) == 2:
                shapes = (
                    self._assembly.pair_shape(k, swapped=swapped) for swapped in (False, True)
                )
                alone, both = (shape.program(PAIR_WIDTH).cost for shape in shapes)
                counts[:, k] = alone, max(0, both - alone)
            elif len(qubits) > 2:  # One ladder there and back, and a move for each other string.
                counts[0, k] = 2 * len(qubits) - 3 + len(block.strings)
        return counts[0], counts[1]
