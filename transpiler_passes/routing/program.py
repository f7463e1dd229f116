"""A program by blocks: gathered, placed, routed and scheduled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import rustworkx as rx

from qiskit_tt_mappers.algebra.bits import Array, ones
from qiskit_tt_mappers.algebra.strings import PauliString, support_of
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

_ERROR_CARE, _WORST_PLACE = (0.03, 0.5), 20
"""The couplers of distance that a median error is worth: as a tie-break, and for the objective
"error". No place counts as worse than this many medians."""
_BLOCK_SHARE = 0.4
"""The share of the budget that may go to the blocks' own searches."""
_RETURN_TRIALS = 8
"""Attempts at the swaps that bring qubits home. More find fewer swaps, and take longer."""


def are_joined(strings: Sequence[PauliString], graph: DeviceGraph) -> bool:
    """Whether all qubits of the strings lie in one connected part of the graph."""
    used = list(ones(support_of(strings)))
    return set(used) <= rx.node_connected_component(graph.graph, used[0])


class BlockRouter:
    """The blocks of one request, of at most ``width`` qubits, on the part of a graph that they use.

    Raises:
        ValueError: The strings lie in separate parts of the graph.
    """

    def __init__(
        self, request: Request, graph: DeviceGraph, width: int, settings: Settings
    ) -> None:
        if not are_joined(request.strings, graph):
            raise ValueError("no couplers join the qubits of the strings.")
        first = next(ones(support_of(request.strings)))
        self._region = sorted(rx.node_connected_component(graph.graph, first))
        self._graph, self._request, self._settings = graph.subgraph(self._region), request, settings
        strings = on_region(request.strings, self._region)
        groups = request.groups or [-1] * len(strings)
        self._blocks, self._width = gather(strings, groups, width), width
        self._assembly = Assembly(strings, groups, self._blocks, self._graph)
        self._best: Routing | None = None

    def in_place(self, seconds: float) -> Program:
        """Every block where its qubits are, crossing the places between them."""
        places = range(len(self._region))
        operations = [self._assembly.placed(block, places) for block in range(len(self._blocks))]
        return self._program(operations, seconds)

    def routed(self, seconds: float) -> Program:
        """With swaps, after a search of this budget. A later call goes on from its result."""
        if self._graph.is_complete or not any(
            2 <= len(q) <= self._width for q in self._assembly.qubits
        ):
            return self.in_place(seconds)
        search = self._search(seconds * (1 - _BLOCK_SHARE * (self._width > 2)))
        trial = self._best = search.best(self._best)
        if trial.run is None:
            return self.in_place(seconds)
        operations, last = self._operations(trial, search.chip)
        starts, ends = (
            dict(zip(self._region, (self._region[p] for p in row), strict=True))
            for row in (trial.places, last)
        )
        return replace(self._program(operations, seconds), starts=starts, ends=ends)

    def _program(self, operations: list[Placed], seconds: float) -> Program:
        shapes = {operation.shape for operation in operations if operation.shape}
        width = block_width([(len(s.strings), s.size) for s in shapes], _BLOCK_SHARE * seconds)
        program = polished(self._assembly.program(operations, width, self._settings.random()))
        return replace(program, steps=relabel(program.steps, self._region))

    def _operations(self, trial: Routing, chip: Chip) -> tuple[list[Placed], list[int]]:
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
                add(Placed(-1, chip.edges[index].tolist(), None))
            elif kind != DROPPED:
                add(self._assembly.placed(index, places, swapped=kind == BLOCK_AND_SWAP))
        if not self._request.free_end:
            homes = dict(zip(places, trial.places.tolist(), strict=True))
            back = rx.graph_token_swapper(self._graph.graph, homes, _RETURN_TRIALS, 0, 1 << 30)
            forth = [operation.region for operation in operations if operation.swaps]
            for pair in back if len(back) < len(forth) else forth[::-1]:
                add(Placed(-1, list(pair), None))
        return operations, places

    def _search(self, seconds: float) -> RouteSearch:
        graph, qubits, size = self._graph, self._assembly.qubits, len(self._region)
        edges = Lists.of(list(graph.couplers))
        errors = np.array([error or TYPICAL_GATE_ERROR for error in graph.couplers.values()])
        edges_at = edges.transposed(size)
        means = np.add.reduceat(errors[edges_at.items], edges_at.starts[:-1]) / np.diff(
            edges_at.starts
        )
        chip = Chip(edges.items.reshape(-1, 2), edges_at, graph.distances, errors, means)
        needs = Lists.of([sorted(block.needs) for block in self._blocks])
        routed = Lists.of([row if 2 <= len(row) <= self._width else () for row in qubits])
        gates, swap_gates = self._gate_counts()
        work = Work(
            qubits=Lists.of(qubits),
            followers=needs.transposed(len(qubits)),
            needs=np.diff(needs.starts),
            blocks=routed.transposed(size),
            width=self._width,
            gates=gates,
            swap_gates=swap_gates,
        )
        care = _ERROR_CARE[self._settings.objective == "error"]
        burdens = care * np.minimum(means / np.median(means), _WORST_PLACE)
        return RouteSearch(
            work=work,
            chip=chip,
            attraction=Attraction.of(qubits, self._width, burdens)
            if self._request.free_start
            else None,
            neighbours=Lists.of(graph.neighbours),
            must_return=not self._request.free_end,
            idle_error=float(np.mean(idle_errors(graph))) * len({q for row in qubits for q in row}),
            settings=self._settings,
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
