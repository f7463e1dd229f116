"""Trotter steps of constant depth under the compact mapping.

The edges fall into matchings. All the terms of one edge form a block on three qubits, and the
blocks of a matching run side by side.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.hermitian import (
    Term,
    commuting_groups,
    flipped_modes,
    hermitian_images,
    is_imaginary,
)
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z, support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.trotter import product_formula
from qiskit_tt_mappers.devices.catalog import MAX_QUBITS
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import embedding, quietest_copy
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from qiskit_tt_mappers.encodings.compact.code import CompactCode
from transpiler_passes.dynamics.formula import Formula
from transpiler_passes.frame_search.placement import anneal_placement
from transpiler_passes.frame_search.unitary import block_program
from transpiler_passes.steps.frame import relabel
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.program import Program, joined, on_region
from transpiler_passes.unitaries.choice import frame_program

Block = list[tuple[PauliString, Angle]]
"""Commuting rotations exp(−i·angle·string) on a few qubits."""
Layers = Sequence[Sequence[Block]]
_MAX_SEARCHED_QUBITS = 32
"""On larger codes a frame search takes minutes, and no longer beats the blocks."""


class CompactSteps(NamedTuple):
    """A program, the angles of its turns, and the device qubit where each code qubit starts."""

    program: Program
    angles: list[Angle]
    starts: list[int]


def _parts(terms: Sequence[Term], code: CompactCode) -> list[list[Block]]:
    """The factors of the formula. Within each, all strings commute."""
    parts: dict[tuple[int, ...], dict[object, Block]] = {}
    for number, group in enumerate(commuting_groups(terms)):
        flips = flipped_modes(group[0].mask)
        images = hermitian_images(code, [term.mask for term in group])
        for term, string in zip(group, images, strict=True):
            modes = sorted({index // 2 for index in ones(term.mask)})
            on_edge = tuple(modes) in code.edges and flips.bit_count() != 1
            if on_edge:
                matching = code.sheet.matchings[modes[0] // code.spins, modes[1] // code.spins]
                key: tuple[int, ...] = (1 + is_imaginary(term.mask), matching)
            else:
                key = (3, number) if flips else (0,)
            # A hop with a density-dependent part must stay whole to conserve particles.
            if on_edge and flips and any(t.mask.bit_count() != 2 for t in group):
                key, on_edge = (3, number), False
            block = tuple(modes) if on_edge or not flips else None
            parts.setdefault(key, {}).setdefault(block, []).append((string, term.weight))
    return [list(parts[key].values()) for key in sorted(parts)]


def preparation_layers(code: CompactCode, occupied: Sequence[int]) -> list[list[Block]]:
    """The code's Clifford preparation as rotations, so that it is routed like the rest."""
    letters, moves = code.preparation(occupied)
    first: list[Block] = []
    for qubit, string in letters.items():
        if string.x:  # A quarter turn about −iZP takes Z to P.
            first.append([(PauliString.single(qubit, Z).times(string).turned(3), math.pi / 4)])
        elif string.sign < 0:
            first.append([(PauliString.single(qubit, X), math.pi / 2)])
    pairs = [(PauliString.single(m.a, m.sigma), PauliString.single(m.b, m.tau)) for m in moves]
    quarter = math.pi / 4
    return [first, *([[(s, quarter), (t, quarter), (s.times(t), -quarter)]] for s, t in pairs)]


def _by_blocks(layers: Layers, graph: DeviceGraph | None) -> tuple[Program, list[Angle]]:
    """Each block on its own Steiner tree. Within a layer, disjoint blocks are put side by side."""
    trees = graph and SteinerTrees(graph)
    programs, blocks = [], []
    for layer in layers:
        waves: list[tuple[int, list[tuple[Block, list[int]]]]] = []
        for block in layer:
            support = support_of(string for string, _ in block)
            nodes = trees.nodes(support) if trees else support
            k = next((k for k, (busy, _) in enumerate(waves) if not busy & nodes), len(waves))
            busy, members = waves[k] if k < len(waves) else (0, [])
            waves[k : k + 1] = [(busy | nodes, [*members, (block, list(ones(nodes)))])]
        for block, region in (entry for _, members in waves for entry in members):
            shape = graph.subgraph(region) if graph else DeviceGraph.complete(len(region))
            local = on_region((string for string, _ in block), region)
            program = block_program(local, tuple(shape.couplers), len(region))
            programs.append(Program(relabel(program.steps, region), program.phase))
            blocks.append(block)
    return joined(programs, list(map(len, blocks))), [
        angle for block in blocks for _, angle in block
    ]


def _square_embedding(code: CompactCode) -> DeviceGraph | None:
    """The lattice turned by 45°, on a square grid: each face qubit touches its four vertices.

    The code's qubits come first. The even faces follow, as spare qubits that boundary edges cross.
    Two spins take alternate rows of the grid.
    """
    if code.sheet.shape is None or min(code.sheet.shape) < 2:
        return None
    centres = [code.sheet.positions[ring[0]] for ring, _ in code.sheet.loops]
    points = [*code.sheet.positions, *((x + 0.5, y - 0.5) for x, y in centres)]
    cells = [
        (code.spins * round(x + y) + s, round(x - y)) for x, y in points for s in range(code.spins)
    ]
    index = {cell: k for k, cell in enumerate(cells)}
    pairs = (
        (index[u, v], index.get(other)) for u, v in cells for other in ((u + 1, v), (u, v + 1))
    )
    return DeviceGraph("", {edge_of(a, b): 0 for a, b in pairs if b is not None}, (0,) * len(cells))


def compact_steps(
    terms: Sequence[Term],
    code: CompactCode,
    formula: Formula,
    occupied: Sequence[int] | None,
    graph: DeviceGraph | None,
    settings: Settings,
) -> CompactSteps:
    """A product formula for the terms, after the preparation of ``occupied`` if that is given."""
    parts = _parts([term for term in terms if term.mask], code)
    layers = [] if occupied is None else preparation_layers(code, occupied)
    for part, share in product_formula(len(parts), formula.steps, formula.order):
        layers.append(
            [[(s, formula.time * (share * w)) for s, w in block] for block in parts[part]]
        )
    if graph is None:
        return CompactSteps(*_by_blocks(layers, None), list(range(code.num_qubits)))
    return _on_device(layers, code, graph, settings)


class BlockPlacement(NamedTuple):
    """The device qubit of each code qubit. With the ``square`` embedding, spare qubits follow."""

    qubits: list[int]
    graph: DeviceGraph
    square: DeviceGraph | None

    @classmethod
    def find(
        cls, layers: Layers, code: CompactCode, graph: DeviceGraph, settings: Settings
    ) -> "BlockPlacement":
        """The square embedding if the device has room for it, and else an annealed layout."""
        graph.check_fits(code.num_qubits, "the compact code", "qubits")
        is_drawn = not graph.is_complete and 2 * code.num_modes <= MAX_QUBITS
        square = _square_embedding(code) if is_drawn else None
        if square and (qubits := embedding(graph, square.num_qubits, square.couplers)):
            steps = _by_blocks(layers, square)[0].steps
            uses = Counter(dict.fromkeys(square.couplers, 0))
            uses.update(edge_of(step.a, step.b) for step in steps if isinstance(step, Move))
            return cls(quietest_copy(graph, qubits, uses), graph, square)
        strings = [string for layer in layers for block in layer for string, _ in block]
        return cls(anneal_placement(strings, code.num_qubits, graph, settings), graph, None)

    def program(self, layers: Layers) -> tuple[Program, list[Any]]:
        """The blocks on the device, and what each turn's string came with."""
        if self.square:
            program, angles = _by_blocks(layers, self.square)
            return Program(relabel(program.steps, self.qubits), program.phase), angles
        placed = [
            [[(s.relabelled(self.qubits), a) for s, a in block] for block in row] for row in layers
        ]
        program, angles = _by_blocks(placed, self.graph)
        simpler, phase = simplify(program.steps)
        return Program(simpler, program.phase + phase), angles


def _on_device(
    layers: Layers, code: CompactCode, graph: DeviceGraph, settings: Settings
) -> CompactSteps:
    placement = BlockPlacement.find(layers, code, graph, settings)
    program, angles = placement.program(layers)
    rotations = [entry for layer in layers for block in layer for entry in block]
    is_small = code.num_qubits <= _MAX_SEARCHED_QUBITS
    if rotations and is_small and not placement.square and not graph.is_complete:
        strings = [string.relabelled(placement.qubits) for string, _ in rotations]
        searched = frame_program(strings, graph, settings, free_end=True, share=0.5)
        if searched.cost < program.cost:
            program, angles = searched, [angle for _, angle in rotations]
    return CompactSteps(program, angles, placement.qubits[: code.num_qubits])
