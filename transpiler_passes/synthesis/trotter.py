"""Trotter steps of constant depth under the compact mapping.

The edges fall into matchings. All the terms of one edge form a block on three qubits, and the
blocks of a matching run side by side.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from qiskit import QuantumCircuit

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.hermitian import (
    Term,
    commuting_groups,
    flipped_modes,
    hermitian_images,
    hermitian_terms,
    is_imaginary,
)
from qiskit_tt_mappers.algebra.majoranas import Operator, check_occupied, count_modes
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z, support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle
from qiskit_tt_mappers.ansatz.trotter import product_formula
from qiskit_tt_mappers.devices.catalog import MAX_QUBITS
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import embedding, quietest_copy
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.encodings.compact.code import CompactCode
from qiskit_tt_mappers.mappers.compact import CompactMapper
from transpiler_passes.synthesis.circuits import layout_of, to_circuit, to_native
from transpiler_passes.synthesis.frame import relabel
from transpiler_passes.synthesis.peephole import simplify
from transpiler_passes.synthesis.placement import anneal_placement
from transpiler_passes.synthesis.unitary import (
    Program,
    block_program,
    frame_program,
    joined,
    on_region,
)

Block = list[tuple[PauliString, Angle]]
"""Commuting rotations exp(−i·angle·string) on a few qubits."""
_MAX_SEARCHED_QUBITS = 32


def trotter_circuit(
    hamiltonian: Operator,
    compact_mapper: CompactMapper,
    time: Angle,
    steps: int = 1,
    order: int = 1,
    device: Device | None = None,
    *,
    occupied: Iterable[int] | None = None,
    seed: int | None = 0,
    effort: float = 1.0,
) -> QuantumCircuit:
    """A product formula for exp(−i·time·H) that stays in the code space.

    Args:
        hamiltonian: Hopping, on-site and neighbour terms take constant depth. Other terms work too.
        compact_mapper: The lattice's mapper.
        time: A number or a parameter.
        steps: The number of Trotter steps.
        order: 1, or an even number.
        device: Without one, the circuit is on the mapper's qubits, all coupled. With one, it is
            device-wide and native, and its ``layout`` suits ``apply_layout``.
        occupied: Start with ``prepare`` for these modes, up to a global phase.
        seed: The seed of the searches for a device that has no room for the square embedding.
        effort: Scales the number of their moves.
    """
    if not isinstance(compact_mapper, CompactMapper):
        raise TypeError(
            f"expected a CompactMapper, not {type(compact_mapper).__name__}. For other mappings, "
            "compile FermionicAnsatz.trotter."
        )
    code, duration = compact_mapper._code(count_modes(hamiltonian)), check_angle(time, "time")
    settings = Settings(seed, effort)
    terms = hermitian_terms([hamiltonian], code.num_modes, "the Hamiltonian")[0]
    parts = _parts([term for term in terms if term.mask], code)
    layers = (
        [] if occupied is None else _preparation(code, check_occupied(occupied, code.num_modes))
    )
    for part, share in product_formula(len(parts), steps, order):
        layers.append([[(s, duration * (share * w)) for s, w in block] for block in parts[part]])
    if device is None:
        program, angles = _by_blocks(layers, None)
        circuit = to_circuit(program.steps, angles, code.num_qubits, program.phase)
    else:
        circuit = _on_device(layers, code, device, settings)
    circuit.global_phase -= duration * sum(term.weight for term in terms if not term.mask)
    circuit.name = "trotter"
    return circuit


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


def _preparation(code: CompactCode, occupied: Sequence[int]) -> list[list[Block]]:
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


def _by_blocks(
    layers: Sequence[Sequence[Block]], graph: DeviceGraph | None
) -> tuple[Program, list[Angle]]:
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


def _on_device(
    layers: list[list[Block]], code: CompactCode, device: Device, settings: Settings
) -> QuantumCircuit:
    graph, target = DeviceGraph.with_target(device)
    graph.check_fits(code.num_qubits, "the compact code", "qubits")
    ideal = (
        None if graph.is_complete or 2 * code.num_modes > MAX_QUBITS else _square_embedding(code)
    )
    qubits = ideal and embedding(graph, ideal.num_qubits, ideal.couplers)
    if qubits:
        program, angles = _by_blocks(layers, ideal)
        uses = Counter(edge_of(step.a, step.b) for step in program.steps if isinstance(step, Move))
        qubits = quietest_copy(graph, qubits, uses)
        program = Program(relabel(program.steps, qubits), program.phase)
    else:
        strings = [string for layer in layers for block in layer for string, _ in block]
        qubits = anneal_placement(strings, code.num_qubits, graph, settings)
        layers = [
            [[(s.relabelled(qubits), a) for s, a in block] for block in layer] for layer in layers
        ]
        program, angles = _by_blocks(layers, graph)
        simpler, phase = simplify(program.steps)
        program = Program(simpler, program.phase + phase)
        if strings and not graph.is_complete and code.num_qubits <= _MAX_SEARCHED_QUBITS:
            rotations = [entry for layer in layers for block in layer for entry in block]
            searched = frame_program(
                [s for s, _ in rotations], graph, settings, free_end=True, share=0.5
            )
            if searched.cost < program.cost:
                program, angles = searched, [angle for _, angle in rotations]
    circuit = to_native(to_circuit(program.steps, angles, graph.num_qubits, program.phase), target)
    starts = qubits[: code.num_qubits]
    circuit._layout = layout_of(circuit.qubits, starts, [program.ends.get(q, q) for q in starts])
    return circuit
