"""Choosing among finished preparations, and moving the best to the device's quietest qubits."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.devices.copies import quietest_copy
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from transpiler_passes.steps.frame import relabel
from transpiler_passes.steps.objective import depth_of, size_of
from transpiler_passes.steps.preparation import Placement, Preparation


def best_preparation(
    results: Sequence[Preparation], graph: DeviceGraph, objective: str
) -> Preparation:
    """The first that is best by the objective, on its quietest qubits."""
    if objective == "error":  # Only this one depends on the qubits.
        placed = [on_quietest_qubits(result, graph) for result in results]
        return min(placed, key=lambda result: expected_error(result, graph))
    best = min(results, key=lambda result: size_of(result.steps, graph).rank(objective))
    return on_quietest_qubits(best, graph)


def expected_error(result: Preparation, graph: DeviceGraph) -> float:
    """The summed error of its gates, of its waiting qubits, and of reading those that vary."""
    _, ends, constant = result.placement
    varying = ends[: min(constant)] if constant else ends  # The constant qubits come last.
    return size_of(result.steps, graph).error + sum(graph.readout[qubit] for qubit in varying)


def on_quietest_qubits(result: Preparation, graph: DeviceGraph) -> Preparation:
    """The same steps on the qubits with the least error. A Bonsai mapper keeps its own layout.

    The constant qubits, which have no place yet, get idle ones if there are enough for them all.
    """
    if isinstance(result.mapper, BonsaiMapper):
        return result
    starts, ends, constant = result.placement
    moves = [step for step in result.steps if isinstance(step, Move)]
    turned = {step.qubit for step in result.steps if not isinstance(step, Move)}
    used = sorted({*ends, *turned, *(qubit for move in moves for qubit in (move.a, move.b))})
    index = {qubit: k for k, qubit in enumerate(used)}
    uses = Counter(edge_of(index[move.a], index[move.b]) for move in moves)
    quietest = quietest_copy(graph, used, uses, depth=depth_of(moves))
    new_qubit = dict(zip(used, quietest, strict=True))
    idle = sorted(set(graph.working).difference(new_qubit.values()))
    spare = []
    if len(constant) <= len(idle):
        spare = idle[: len(constant)]
    elif not ends:
        spare = idle[:1]  # With no qubit that varies, one constant qubit is read.
    placement = Placement(
        starts=(*(new_qubit[qubit] for qubit in starts), *spare),
        ends=(*(new_qubit[qubit] for qubit in ends), *spare),
        constant=constant,
    )
    return replace(result, steps=relabel(result.steps, new_qubit), placement=placement)
