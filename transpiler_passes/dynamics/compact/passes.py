"""The passes of ``compile_evolution`` in the compact code: one matching of edges after another."""

import math
from collections.abc import Sequence
from typing import cast

from qiskit_tt_mappers.algebra.hermitian import hermitian_images
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.mappers.renumbered import RenumberedCode, RenumberedMapper
from transpiler_passes.dynamics.compact.blocks import (
    BlockPlacement,
    RotationBlock,
    matching_of,
    preparation_layers,
)
from transpiler_passes.dynamics.first_states import FirstState, from_any_state, placed_images
from transpiler_passes.dynamics.formula import Evolution, from_parts
from transpiler_passes.dynamics.model import InteractionGraph, Pair
from transpiler_passes.steps.frame import Step, Turn
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.rotations import mapped_generators
from transpiler_passes.steps.stretches import Factor, Stretch, TurnAngle, is_free

FactorLayer = Sequence[Sequence[Factor]]
"""Groups of factors that run side by side. Each group becomes a block."""


def compact_evolution(
    model: InteractionGraph,
    state: FirstState,
    mapper: RenumberedMapper,
    graph: DeviceGraph,
    settings: Settings,
) -> Evolution:
    """The code's preparation, the first state, and passes of constant depth."""
    code = cast(RenumberedCode, mapper.code(model.num_modes))
    parts = [_as_blocks(layers, code) for layers in _opening_body_and_closing(model, code)]
    every_layer = [layer for _, layers in parts for layer in layers]
    placement = BlockPlacement.find(every_layer, code.inner, graph, settings)
    stretches = []
    for factors, layers in parts:
        program, turns = placement.program(layers)
        stretches.append(Stretch(stages=1, steps=program.steps, factors=factors, turns=turns))
    opening, body, closing = stretches
    qubits = tuple(placement.qubits[: code.num_qubits])
    preparation = Stretch(stages=1, steps=_code_preparation(code, state.occupied, placement))
    images = placed_images(mapped_generators(state.generators, code), qubits)
    preparation.extend(from_any_state(state.factors, images, graph, settings), stage=0)
    head, cycle = from_parts(preparation=preparation, opening=opening, body=body, closing=closing)
    return Evolution(
        method="compact",
        state=state,
        head=head,
        cycle=cycle,
        mapper=mapper,
        placement=Placement(starts=qubits, ends=qubits),
    )


def _code_preparation(
    code: RenumberedCode, occupied: Sequence[int], placement: BlockPlacement
) -> list[Step]:
    """Clifford steps from |0…0⟩ to the code's state with these modes filled."""
    layers = preparation_layers(code.inner, sorted(code.modes[mode] for mode in occupied))
    program, angles = placement.program(layers)
    steps: list[Step] = []
    for step in program.steps:
        if is_free(step):
            quarters = round(4 * angles[step.index] / math.pi)
            step = Turn(step.qubit, step.letter, step.factor * quarters)
        steps.append(step)
    return steps


def _opening_body_and_closing(
    model: InteractionGraph, code: RenumberedCode
) -> list[list[FactorLayer]]:
    """The layers of a pass. The two largest matchings are its ends, which merge between passes."""
    matchings = _matchings(model, code)
    while len(matchings) < 2:
        matchings.append([])
    diagonal = [[factor] for factor in model.fields]
    diagonal += [list(pair.factors) for pair in model.pairs.values() if not pair.hops]
    body: list[FactorLayer] = [diagonal]
    for matching in matchings[2:]:
        body += _layers_of(matching)
    return [_layers_of(matchings[0]), body, _layers_of(matchings[1])]


def _matchings(model: InteractionGraph, code: RenumberedCode) -> list[list[Pair]]:
    """The pairs that hop, in sets with no mode twice, the largest set first.

    They are the lattice's own matchings, and further ones for hops that are not its edges.
    """
    own: dict[int, list[Pair]] = {}
    further: list[tuple[set[int], list[Pair]]] = []  # The modes that each uses, and its pairs.
    for edge, pair in model.pairs.items():
        if not pair.hops:
            continue
        number = matching_of(code.inner, [code.modes[mode] for mode in edge])
        if number is not None:
            own.setdefault(number, []).append(pair)
            continue
        with_room = next((entry for entry in further if entry[0].isdisjoint(edge)), None)
        if with_room is None:
            with_room = (set(), [])
            further.append(with_room)
        used_modes, pairs = with_room
        used_modes.update(edge)
        pairs.append(pair)
    matchings = [own[number] for number in sorted(own)] + [pairs for _, pairs in further]
    return sorted(matchings, key=len)[::-1]


def _layers_of(matching: Sequence[Pair]) -> list[FactorLayer]:
    """The phases that make a matching's amplitudes real, its terms, and the inverse phases."""
    gauges = [pair.gauge for pair in matching if pair.gauge is not None]
    return [
        [[gauge] for gauge in gauges],
        [pair.factors for pair in matching],
        [[gauge._replace(scale=-1.0)] for gauge in gauges],
    ]


def _as_blocks(
    layers: Sequence[FactorLayer], code: RenumberedCode
) -> tuple[list[Factor], list[list[RotationBlock]]]:
    """The factors in order, and their strings in blocks, each string with its ``TurnAngle``."""
    masks = [t.mask for layer in layers for group in layer for f in group for t in f.terms]
    images = iter(hermitian_images(code, masks))
    factors: list[Factor] = []
    block_layers = []
    for layer in layers:
        blocks: list[RotationBlock] = []
        for group in layer:
            block: RotationBlock = []
            for factor in group:
                for term in factor.terms:
                    string = next(images)
                    if string.support:
                        block.append((string, TurnAngle(factor=len(factors), weight=term.weight)))
                factors.append(factor)
            if all(string.support.bit_count() == 1 for string, _ in block):
                blocks += [[rotation] for rotation in block]  # Fields need no tree to join them.
            else:
                blocks.append(block)
        block_layers.append(blocks)
    return factors, block_layers
