"""Compiling rotations and interactions: by orbital frames, and with the modes where they are."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.operations import ModeCircuit
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.orbital_frames.distance import distance_bound
from transpiler_passes.orbital_frames.generators import ansatz_of
from transpiler_passes.orbital_frames.layers import layers_of
from transpiler_passes.orbital_frames.lines import LineCircuit, gathered_lines, given_lines
from transpiler_passes.orbital_frames.orders import OrderSearch, plain_orders
from transpiler_passes.orbital_frames.placement import on_one_path, side_by_side
from transpiler_passes.orbital_frames.prices import SlotPrices
from transpiler_passes.orbital_frames.synthesis import LineRotations
from transpiler_passes.orbital_frames.tiers import in_tiers, species_of, tiers_of
from transpiler_passes.steps.frame import count_moves
from transpiler_passes.steps.objective import size_of
from transpiler_passes.steps.preparation import Preparation

MAX_MODES = 256
"""The most modes on lines. The time grows as their fourth power."""
MAX_GIVENS = 100_000
"""The most Givens rotations that a way to the lines may need, by a count made beforehand."""
_SMALLEST_CUT = 1e-15
_LARGEST_CUT = 0.4
_CUT_RATIO = 1.3
"""The search for the largest cut ends when it is known to this factor."""
_MARGIN = 0.9
"""The share of the allowed distance that cuts may use. The rest is for rounding in the angles."""
_LONG_DETOURS = 1.2
"""If far interactions raise the gates by more than this factor, the slots may leave their lines."""
_MAX_ROUTED_GATES = 4000
"""Longer circuits stay on lines. Routing takes about a second for each 700 gates."""


class NamedLines(NamedTuple):
    """A circuit on lines, and the method that made it."""

    method: str
    lines: LineCircuit


def line_circuits(
    circuit: ModeCircuit,
    graph: DeviceGraph,
    settings: Settings,
    allowed: float,
    *,
    keep_order: bool,
) -> Iterator[NamedLines]:
    """The circuit on lines by each method that applies.

    Args:
        circuit: Rotations and interactions.
        graph: The device.
        settings: Those of the search.
        allowed: The largest distance from the circuit's state.
        keep_order: Whether the slots must end as all the modes in order, which keeps Jordan-Wigner.
    """
    if circuit.num_modes > MAX_MODES:
        return
    tiers = tiers_of(circuit)
    species = species_of(tiers, circuit.num_modes, in_runs=keep_order)
    in_order = in_tiers(circuit)

    def is_near(lines: LineCircuit) -> bool:
        return distance_bound(in_order, lines.circuit, lines.dropped) <= _MARGIN * allowed

    def plainly_gathered(cut: float) -> LineCircuit:
        layers = layers_of(tiers, species, circuit.occupied, cut)
        return gathered_lines(layers, plain_orders(layers), cut, keep_order=keep_order)

    def as_given(cut: float) -> LineCircuit:
        return given_lines(tiers, species, circuit.occupied, cut)

    size = max(map(len, species))
    touched = sum(min(circuit.num_modes, 2 * len(tier.interactions)) for tier in tiers)
    if (touched + circuit.num_modes) * size / 2 <= MAX_GIVENS and (
        plain := _coarsest(plainly_gathered, is_near, allowed)
    ):
        cut, plain_lines = plain
        layers = layers_of(tiers, species, circuit.occupied, cut)
        search = OrderSearch(layers, SlotPrices.on(graph, size), cut, keep_order=keep_order)
        orders = search.run(settings)
        ordered = _coarsest(
            lambda finer: gathered_lines(layers, orders, finer, keep_order=keep_order),
            is_near,
            allowed,
        )
        if ordered:
            yield NamedLines("orbital", ordered[1])
        # The search does not see the distance, so its orders may need a finer cut.
        if not ordered or plain_lines.num_givens < ordered[1].num_givens:
            yield NamedLines("orbital", plain_lines)
    entries = sum(len(r.modes) * (len(r.modes) - 1) for tier in tiers for r in tier.rotations)
    if entries / 2 <= MAX_GIVENS and (given := _coarsest(as_given, is_near, allowed)):
        yield NamedLines("given", given[1])


def _coarsest(
    build: Callable[[float], LineCircuit], is_near: Callable[[LineCircuit], bool], allowed: float
) -> tuple[float, LineCircuit] | None:
    """A large cut at which the circuit is still near enough, and that circuit. By bisection."""
    coarse = min(allowed, _LARGEST_CUT)
    too_far = build(coarse)
    if is_near(too_far):
        return coarse, too_far
    fine = _SMALLEST_CUT
    near = build(fine)
    if not is_near(near):
        return None
    while coarse > _CUT_RATIO * fine and near.num_givens > too_far.num_givens:
        middle = math.sqrt(fine * coarse)
        lines = build(middle)
        if is_near(lines):
            fine, near = middle, lines
        else:
            coarse, too_far = middle, lines
    return fine, near


def place_lines(
    lines: LineCircuit, graph: DeviceGraph, settings: Settings
) -> tuple[FermionicAnsatz, Preparation | None]:
    """The circuit's ansatz, and its best steps, or None if the device has no room for them."""
    ansatz = ansatz_of(lines.circuit)
    rotations = LineRotations(ansatz, lines.lines)
    count = sum(rotations.demands.lengths)
    if not 0 < count <= len(graph.working):
        return ansatz, None
    placements = (
        place(rotations.demands, graph, settings) for place in (on_one_path, side_by_side)
    )
    options = [rotations.placed(qubits, graph, settings) for qubits in placements if qubits]
    fewest = min((count_moves(option.steps) for option in options), default=math.inf)
    least = rotations.demands.least_gates
    if fewest > _LONG_DETOURS * least and least <= _MAX_ROUTED_GATES and not stop_requested():
        options.append(rotations.routed(graph, settings))
    ranks = [size_of(option.steps, graph).rank(settings.objective) for option in options]
    return ansatz, options[ranks.index(min(ranks))] if options else None
