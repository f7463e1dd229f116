"""From the router's events to steps: each block's program where it runs, in a shallow order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import rustworkx as rx

from qiskit_tt_mappers.algebra.bits import Array, mask_of, ones
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.unitary import block_program
from transpiler_passes.routing.blocks import StringBlock
from transpiler_passes.steps.frame import relabel
from transpiler_passes.steps.program import SWAP_MOVES, Program, on_region, reindexed
from transpiler_passes.steps.schedule import Lists, Operations, depth_of, list_schedule

_SWAP = Program(SWAP_MOVES)
_SCHEDULED_OPERATIONS = 100_000
"""Random schedules are tried until they have placed this many operations."""
_MAX_SCHEDULES = 100
"""The most that a short program gets, since each further one is less likely to be the best."""
_JITTER = (0.2, 4)
"""The range of random priorities, in mean durations: from breaking ties to a new order."""


class BlockShape(NamedTuple):
    """A block on its own qubits. Equal shapes share one search."""

    strings: tuple[PauliString, ...]
    groups: tuple[int, ...]
    couplers: tuple[Edge, ...]
    size: int
    lands: tuple[int, ...] = ()

    def program(self, width: int) -> Program:
        """Its steps, from a beam of this width."""
        options = {"groups": self.groups, "lands": self.lands}
        return block_program(self.strings, self.couplers, self.size, width=width, **options)


class Placed(NamedTuple):
    """A block, or for ``block`` −1 a swap, on the device. ``shape`` is None for a swap."""

    block: int
    region: list[int]
    shape: BlockShape | None

    @property
    def swaps(self) -> bool:
        """Whether it exchanges its two qubits."""
        return self.shape is None or bool(self.shape.lands)


class Assembly:
    """Puts blocks on a graph as the events of one routing come."""

    def __init__(
        self,
        strings: Sequence[PauliString],
        groups: Sequence[int],
        blocks: Sequence[StringBlock],
        graph: DeviceGraph,
    ) -> None:
        self._blocks, self._graph, self._trees = blocks, graph, SteinerTrees(graph)
        self.qubits = [list(ones(block.support)) for block in blocks]
        self._indices: list[list[int]] = []
        self._local: list[tuple[tuple[PauliString, ...], tuple[int, ...]]] = []
        for block, qubits in zip(blocks, self.qubits, strict=True):
            local = on_region((strings[k] for k in block.strings), qubits)
            names = {group: k if group >= 0 else -1 for k, group in enumerate(block.members)}
            rows = list(
                zip(local, (names[groups[k]] for k in block.strings), block.strings, strict=True)
            )
            if list(names.values()) == [0]:  # In any order, equal sets of strings are equal blocks.
                rows.sort()
            self._indices.append([k for *_, k in rows])
            self._local.append((tuple(row[0] for row in rows), tuple(row[1] for row in rows)))

    def pair_shape(self, block: int, *, swapped: bool) -> BlockShape:
        """A block on two coupled qubits."""
        return BlockShape(*self._local[block], ((0, 1),), 2, (1, 0) if swapped else ())

    def placed(self, block: int, places: Sequence[int], *, swapped: bool = False) -> Placed:
        """A block where its qubits are now, with the places between them."""
        own = [places[qubit] for qubit in self.qubits[block]]
        if swapped:
            return Placed(block, own, self.pair_shape(block, swapped=True))
        region = own + list(ones(self._trees.nodes(mask_of(own)) & ~mask_of(own)))
        couplers = tuple(sorted(self._graph.subgraph(region).couplers)) if own[1:] else ()
        return Placed(block, region, BlockShape(*self._local[block], couplers, len(region)))

    def program(
        self, operations: Sequence[Placed], width: int, random: np.random.Generator
    ) -> Program:
        """The steps of the operations, with each block from a beam of this width."""
        shapes = dict.fromkeys(operation.shape for operation in operations)
        programs = {shape: _SWAP if shape is None else shape.program(width) for shape in shapes}
        depths = {shape: depth_of(program.steps) for shape, program in programs.items()}
        durations = np.array([depths[operation.shape] for operation in operations], np.int64)
        regions = Lists.of([operation.region for operation in operations])
        problem = Operations(regions, durations, self._needs(operations).transposed(len(durations)))
        schedules = (
            list_schedule(problem, favour) for favour in _favours(operations, durations, random)
        )
        steps, phase = [], 0
        for k in min(schedules, key=lambda schedule: schedule[1])[0].tolist():
            block, region, shape = operations[k]
            steps += reindexed(relabel(programs[shape].steps, region), self._indices[block])
            phase += programs[shape].phase
        return Program(steps, phase % 8)

    def _needs(self, operations: Sequence[Placed]) -> Lists:
        """What each operation waits for: its block's needs, and the swaps on its places."""
        numbers = {operation.block: k for k, operation in enumerate(operations)}
        last_swap: dict[int, int] = {}
        since: dict[int, list[int]] = defaultdict(list)
        needs = []
        for k, operation in enumerate(operations):
            earlier = self._blocks[operation.block].needs if operation.block >= 0 else ()
            own = [numbers[block] for block in earlier]
            for place in operation.region:
                own += [last_swap[place]] if place in last_swap else []
                if operation.swaps:
                    own += since.pop(place, [])
                    last_swap[place] = k
                else:
                    since[place].append(k)
            needs.append(own)
        return Lists.of(needs)


def _favours(
    operations: Sequence[Placed], durations: Array, random: np.random.Generator
) -> Iterator[Array]:
    """Priorities to try: none, the given order, a colouring if nothing swaps, and random ones."""
    count, decisive = len(operations), 4.0 * durations.sum()
    yield np.zeros(count)
    yield -decisive * np.arange(count)
    if not any(operation.swaps for operation in operations):
        yield from (-decisive * colours for colours in _colourings(operations))
    for _ in range(min(_MAX_SCHEDULES, _SCHEDULED_OPERATIONS // count)):
        yield random.random(count) * durations.mean() * random.uniform(*_JITTER)


def _colourings(operations: Sequence[Placed]) -> Iterator[Array]:
    """Colours such that operations of one colour mostly share no place.

    Places that always act together count as one, and the operations on two of those are edges.
    """
    users = defaultdict(list)
    for k, operation in enumerate(operations):
        for place in operation.region if len(operation.region) > 1 else ():
            users[place].append(k)
    nodes = {sites: n for n, sites in enumerate(dict.fromkeys(map(tuple, users.values())))}
    graph: rx.PyGraph = rx.PyGraph(multigraph=False)
    graph.add_nodes_from(nodes)
    edges = {}
    for k, operation in enumerate(operations):
        ends = {nodes[tuple(users[place])] for place in operation.region if place in users}
        if len(ends) == 2:
            a, b = sorted(ends)
            edges[k] = graph.add_edge(a, b, None)
    for colouring in (rx.graph_bipartite_edge_color, rx.graph_misra_gries_edge_color):
        with suppress(rx.GraphNotBipartite):
            colours = colouring(graph)
            yield np.array(
                [colours[edges[k]] if k in edges else -1 for k in range(len(operations))], float
            )
