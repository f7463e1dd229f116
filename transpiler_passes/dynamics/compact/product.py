"""The product formula of ``trotter_circuit``: a unitary in a given code, with its global phase."""

from collections.abc import Sequence
from typing import NamedTuple

from qiskit_tt_mappers.algebra.hermitian import (
    Term,
    commuting_groups,
    flipped_modes,
    hermitian_images,
    is_imaginary,
)
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.trotter import product_formula
from qiskit_tt_mappers.ansatz.units import multiply
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.encodings.compact.code import CompactCode
from transpiler_passes.dynamics.compact.blocks import (
    BlockPlacement,
    Layers,
    RotationBlock,
    blocks_program,
    matching_of,
    preparation_layers,
    rotations_of,
)
from transpiler_passes.dynamics.formula import Formula
from transpiler_passes.dynamics.model import modes_of
from transpiler_passes.steps.program import Program
from transpiler_passes.unitaries.choice import frame_program

_MAX_SEARCHED_QUBITS = 32
"""On larger codes a frame search takes minutes, and no longer beats the blocks."""
_SEARCH_SHARE = 0.5
"""The share of its usual time that the frame search gets, since it is only a rival."""

# The kinds of the formula's parts, in the order in which they act.
_DIAGONAL = 0
_REAL_MATCHING = 1
_IMAGINARY_MATCHING = 2
_OTHER = 3


class CompactSteps(NamedTuple):
    """A program, the angles of its turns, and the device qubit where each code qubit starts."""

    program: Program
    angles: list[Angle]
    starts: list[int]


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
        layers.append([_timed(block, formula.time, share) for block in parts[part]])
    if graph is None:
        program, angles = blocks_program(layers, graph=None)
        return CompactSteps(program=program, angles=angles, starts=list(range(code.num_qubits)))
    return _on_device(layers, code, graph, settings)


def _timed(block: RotationBlock, time: Angle, share: float) -> RotationBlock:
    return [(string, multiply(time, share * weight)) for string, weight in block]


def _parts(terms: Sequence[Term], code: CompactCode) -> list[list[RotationBlock]]:
    """The layers that the formula alternates between. Within each, all strings commute."""
    parts: dict[tuple[int, int], dict[object, RotationBlock]] = {}
    for number, group in enumerate(commuting_groups(terms)):
        flips = flipped_modes(group[0].mask)
        # A hop with a density-dependent part must stay whole, to conserve particles.
        stays_whole = bool(flips) and any(term.mask.bit_count() != 2 for term in group)
        images = hermitian_images(code, [term.mask for term in group])
        for term, string in zip(group, images, strict=True):
            modes = modes_of(term.mask)
            matching = None if stays_whole else matching_of(code, modes)
            block: object = modes
            if matching is not None:
                kind = _IMAGINARY_MATCHING if is_imaginary(term.mask) else _REAL_MATCHING
                part = (kind, matching)
            elif flips:
                part = (_OTHER, number)
                block = None  # The whole group is one block.
            else:
                part = (_DIAGONAL, 0)
            parts.setdefault(part, {}).setdefault(block, []).append((string, term.weight))
    return [list(parts[part].values()) for part in sorted(parts)]


def _on_device(
    layers: Layers, code: CompactCode, graph: DeviceGraph, settings: Settings
) -> CompactSteps:
    """The blocks. A small code that fits the device badly also tries the frame search."""
    placement = BlockPlacement.find(layers, code, graph, settings)
    program, angles = placement.program(layers)
    rotations = rotations_of(layers)
    fits_well = placement.square is not None or graph.is_complete
    if rotations and not fits_well and code.num_qubits <= _MAX_SEARCHED_QUBITS:
        strings = [string.relabelled(placement.qubits) for string, _ in rotations]
        searched = frame_program(strings, graph, settings, free_end=True, share=_SEARCH_SHARE)
        if searched.cost < program.cost:
            program = searched
            angles = [angle for _, angle in rotations]
    return CompactSteps(program=program, angles=angles, starts=placement.qubits[: code.num_qubits])
