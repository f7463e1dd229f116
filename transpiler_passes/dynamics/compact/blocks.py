"""From blocks of rotations in the compact code to steps on a device.

The edges of the lattice fall into a few *matchings*, sets in which no two edges share a site. The
terms of one edge are a *block* on three qubits, and the blocks of a matching are a *layer*, which
runs side by side. ``compile_evolution`` and ``trotter_circuit`` differ only in their layers.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z, support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.catalog import MAX_QUBITS
from qiskit_tt_mappers.devices.copies import quietest_copy
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import embedding
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from qiskit_tt_mappers.encodings.compact.code import CompactCode
from transpiler_passes.frame_search.placement import anneal_placement
from transpiler_passes.frame_search.unitary import block_program
from transpiler_passes.steps.frame import relabel
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.program import Program, joined, on_region

RotationBlock = list[tuple[PauliString, Any]]
"""Commuting rotations exp(−i·angle·string) on a few qubits. The angles are only handed on."""
Layers = Sequence[Sequence[RotationBlock]]


def matching_of(code: CompactCode, modes: Sequence[int]) -> int | None:
    """The number of the matching that has the edge on these modes, or None if there is no edge."""
    edge = tuple(sorted(modes))
    if edge not in code.edges:
        return None
    return code.sheet.matchings[edge[0] // code.spins, edge[1] // code.spins]


def preparation_layers(code: CompactCode, occupied: Sequence[int]) -> list[list[RotationBlock]]:
    """The code's Clifford preparation as rotations, so that it is routed like the rest."""
    quarter = math.pi / 4
    stabilizers, moves = code.preparation(occupied)
    single_qubits: list[RotationBlock] = []
    for qubit, string in stabilizers.items():
        if string.x:  # A quarter turn about −iZP takes Z to P.
            single_qubits.append([(PauliString.single(qubit, Z).times(string).turned(3), quarter)])
        elif string.sign < 0:
            single_qubits.append([(PauliString.single(qubit, X), 2 * quarter)])
    layers = [single_qubits]
    for move in moves:
        sigma = PauliString.single(move.a, move.sigma)
        tau = PauliString.single(move.b, move.tau)
        layers.append([[(sigma, quarter), (tau, quarter), (sigma.times(tau), -quarter)]])
    return layers


def rotations_of(layers: Layers) -> RotationBlock:
    """Every rotation, in order."""
    return [rotation for layer in layers for block in layer for rotation in block]


def blocks_program(layers: Layers, graph: DeviceGraph | None) -> tuple[Program, list[Any]]:
    """Each block on its own Steiner tree, and the angle of each turn.

    Without a graph, all qubits are coupled.
    """
    trees = None if graph is None else SteinerTrees(graph)
    programs = []
    blocks = []
    for layer in layers:
        for block, region in _side_by_side(layer, trees):
            shape = DeviceGraph.complete(len(region)) if graph is None else graph.subgraph(region)
            local = on_region((string for string, _ in block), region)
            program = block_program(local, tuple(shape.couplers), len(region))
            programs.append(Program(steps=relabel(program.steps, region), phase=program.phase))
            blocks.append(block)
    angles = [angle for block in blocks for _, angle in block]
    return joined(programs, lengths=[len(block) for block in blocks]), angles


@dataclass
class _Wave:
    """Blocks that share no qubit, each with its qubits. ``busy`` is the mask of them all."""

    busy: int = 0
    members: list[tuple[RotationBlock, list[int]]] = field(default_factory=list)


def _side_by_side(
    layer: Sequence[RotationBlock], trees: SteinerTrees | None
) -> list[tuple[RotationBlock, list[int]]]:
    """The blocks and the qubits that each needs, ordered so that disjoint ones run together."""
    waves: list[_Wave] = []
    for block in layer:
        support = support_of(string for string, _ in block)
        needed = support if trees is None else trees.nodes(support)
        wave = next((wave for wave in waves if not wave.busy & needed), None)
        if wave is None:
            wave = _Wave()
            waves.append(wave)
        wave.busy |= needed
        wave.members.append((block, list(ones(needed))))
    return [member for wave in waves for member in wave.members]


class BlockPlacement(NamedTuple):
    """Where the code is on a device.

    Attributes:
        qubits: The device qubit of each of the code's. In the square embedding, spare ones follow.
        graph: The device.
        square: The couplers of the square embedding, on the code's qubits, if it was taken.
    """

    qubits: list[int]
    graph: DeviceGraph
    square: DeviceGraph | None

    @classmethod
    def find(
        cls, layers: Layers, code: CompactCode, graph: DeviceGraph, settings: Settings
    ) -> "BlockPlacement":
        """The square embedding if the device has room for it, and else an annealed layout."""
        graph.check_fits(code.num_qubits, "the compact code", "qubits")
        square = None if graph.is_complete else _square_embedding(code)
        if square is not None:
            qubits = embedding(graph, square.num_qubits, square.couplers)
            if qubits:
                steps = blocks_program(layers, square)[0].steps
                uses = Counter(dict.fromkeys(square.couplers, 0))
                uses.update(edge_of(step.a, step.b) for step in steps if isinstance(step, Move))
                return cls(qubits=quietest_copy(graph, qubits, uses), graph=graph, square=square)
        strings = [string for string, _ in rotations_of(layers)]
        qubits = anneal_placement(strings, code.num_qubits, graph, settings, is_final=True)
        return cls(qubits=qubits, graph=graph, square=None)

    def program(self, layers: Layers) -> tuple[Program, list[Any]]:
        """The blocks on the device, and the angle of each turn."""
        if self.square is not None:
            program, angles = blocks_program(layers, self.square)
            return Program(steps=relabel(program.steps, self.qubits), phase=program.phase), angles
        placed = [[self._placed(block) for block in layer] for layer in layers]
        program, angles = blocks_program(placed, self.graph)
        steps, phase = simplify(program.steps)
        return Program(steps=steps, phase=program.phase + phase), angles

    def _placed(self, block: RotationBlock) -> RotationBlock:
        return [(string.relabelled(self.qubits), angle) for string, angle in block]


def _square_embedding(code: CompactCode) -> DeviceGraph | None:
    """The lattice turned by 45°, on a square grid: each face qubit touches its four vertices.

    The code's qubits come first. The faces that have no qubit follow, as spare qubits that the
    edges of the boundary cross. Two spins take alternate rows of the grid. Only an open square
    lattice has this embedding.
    """
    sheet = code.sheet
    if sheet.shape is None or min(sheet.shape) < 2 or 2 * code.num_modes > MAX_QUBITS:
        return None
    corners = [sheet.positions[ring[0]] for ring, _ in sheet.loops]
    points = [*sheet.positions, *((x + 0.5, y - 0.5) for x, y in corners)]
    grid_points = [
        (code.spins * round(x + y) + spin, round(x - y))
        for x, y in points
        for spin in range(code.spins)
    ]
    qubit_at = {point: qubit for qubit, point in enumerate(grid_points)}
    couplers = {}
    for row, column in grid_points:
        for neighbour in ((row + 1, column), (row, column + 1)):
            if neighbour in qubit_at:
                couplers[edge_of(qubit_at[row, column], qubit_at[neighbour])] = 0
    return DeviceGraph("", couplers, (0,) * len(grid_points))
