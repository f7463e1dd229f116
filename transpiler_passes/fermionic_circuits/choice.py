"""Building each method that can win for a fermionic circuit, and taking the best."""

from collections.abc import Iterator
from typing import NamedTuple

from qiskit_tt_mappers.algebra.hermitian import flipped_modes
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.operations import (
    Exponential,
    ModeCircuit,
    OrbitalRotation,
    as_rotations_and_interactions,
)
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.fermionic_circuits.proof import allowed_distance
from transpiler_passes.fermionic_circuits.translation import translated, without_weak_generators
from transpiler_passes.orbital_frames.method import line_circuits, place_lines
from transpiler_passes.state_preparation.methods import by_frame
from transpiler_passes.state_preparation.quiet_qubits import on_quietest_qubits
from transpiler_passes.steps.objective import Size, size_of
from transpiler_passes.steps.preparation import Preparation

METHODS = ("orbital", "given", "frame")
MAX_STRINGS = 500_000
"""The most Pauli strings that the frame search takes."""
_FEW_STRINGS = 100
"""Up to this many strings the frame search is always tried, since it takes a few seconds."""
_GATES_PER_STRING = 1.5
"""With more, it is tried if the best circuit on lines has over this many gates for each string."""
_HOPELESS = 1.3
"""Lines are not placed if their Givens rotations alone have this many times the best gates."""


class Choice(NamedTuple):
    """One way to a circuit's state.

    Attributes:
        method: One of ``METHODS``.
        ansatz: What the steps prepare.
        dropped: As for ``proven_distance``.
        preparation: The steps.
        size: Their size.
    """

    method: str
    ansatz: FermionicAnsatz
    dropped: list[int] | None
    preparation: Preparation
    size: Size


def best_choice(
    circuit: ModeCircuit, graph: DeviceGraph, settings: Settings, tolerance: float
) -> Choice:
    """The best of orbital frames, the circuit as given on lines, and the frame search."""
    best = best_on_lines(circuit, graph, settings, tolerance, keep_order=False)
    strings = _count_strings(circuit)
    if best is not None:
        may_win = strings <= max(_FEW_STRINGS, best.size.gates / _GATES_PER_STRING)
        if not may_win or not best.size.gates or stop_requested():
            return best
    elif strings > MAX_STRINGS:
        raise ValueError(
            f"the circuit has about {strings:,} Pauli strings, but the limit is {MAX_STRINGS:,}."
        )
    ansatz, distance = translated(circuit)
    if tolerance:
        ansatz = without_weak_generators(ansatz, tolerance - distance)
    preparation = by_frame(ansatz, graph, settings)
    searched = Choice("frame", ansatz, None, preparation, size_of(preparation.steps, graph))
    if best is None:
        return searched
    return _least([best, searched], settings)


def best_on_lines(
    circuit: ModeCircuit,
    graph: DeviceGraph,
    settings: Settings,
    tolerance: float,
    *,
    keep_order: bool,
) -> Choice | None:
    """The best circuit on lines. None if it has other operations, or the device has no room."""
    simple = as_rotations_and_interactions(circuit)
    if simple is None:
        return None
    allowed = allowed_distance(circuit, tolerance)
    choices = list(_placed(simple, graph, settings, allowed, keep_order))
    return _on_quietest_qubits(_least(choices, settings), graph) if choices else None


def _placed(
    circuit: ModeCircuit, graph: DeviceGraph, settings: Settings, allowed: float, keep_order: bool
) -> Iterator[Choice]:
    found = line_circuits(circuit, graph, settings, allowed, keep_order=keep_order)
    fewest = None
    for method, lines in sorted(found, key=lambda named: named.lines.num_givens):
        if fewest is not None and (2 * lines.num_givens > _HOPELESS * fewest or stop_requested()):
            return
        ansatz, preparation = place_lines(lines, graph, settings)
        if preparation is not None:
            size = size_of(preparation.steps, graph)
            fewest = size.gates if fewest is None else min(fewest, size.gates)
            yield Choice(method, ansatz, lines.dropped, preparation, size)


def _least(choices: list[Choice], settings: Settings) -> Choice:
    return min(choices, key=lambda choice: choice.size.rank(settings.objective))


def _on_quietest_qubits(choice: Choice, graph: DeviceGraph) -> Choice:
    preparation = on_quietest_qubits(choice.preparation, graph)
    return choice._replace(preparation=preparation, size=size_of(preparation.steps, graph))


def _count_strings(circuit: ModeCircuit) -> int:
    """About how many Pauli strings on several qubits the operations have."""
    count = 0
    for operation in circuit.operations:
        if isinstance(operation, OrbitalRotation):
            count += len(operation.modes) * (len(operation.modes) - 1)
        elif isinstance(operation, Exponential):
            masks = (term.mask for term in operation.terms)
            count += sum(bool(flipped_modes(mask)) or mask.bit_count() > 2 for mask in masks)
        else:
            count += 1
    return count
