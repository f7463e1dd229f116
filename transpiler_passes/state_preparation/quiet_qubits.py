"""Quiet qubits for a state: where to search, and where the best finished preparation goes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.devices.copies import quietest_copy
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import best_region, rival_regions
from qiskit_tt_mappers.mappers.bonsai import BonsaiMapper
from transpiler_passes.steps.frame import relabel
from transpiler_passes.steps.objective import depth_of, idle_errors, size_of
from transpiler_passes.steps.preparation import Placement, Preparation

_SHAPE_SLACK = 0.3
"""How much less compact a region may be, for one string a qubit. With few strings, how well the
shape suits them matters more than its mean distance."""
_NOISE_SLACK = 1.05
"""A shape is searched only if its likely error is within this factor of the least. With more, a
lucky seed saves a gate on noisier qubits."""
_GATES_PER_STRING = 1.6
_LAYERS_PER_GATE = 0.65
"""These two give the likely size of a circuit on the most compact region."""
_SPREAD_EXPONENT = 0.5
"""On another, the size grows with this power of the mean distance."""


def regions_to_search(graph: DeviceGraph, size: int, strings: int) -> list[list[int]]:
    """Regions of different shapes for this many strings. On a calibrated device, the quiet ones."""
    regions = rival_regions(graph, size, _SHAPE_SLACK * size / strings)
    is_calibrated = any(graph.couplers.values()) or any(graph.readout)
    if not is_calibrated:
        return regions
    quietest = best_region(graph, size)
    if quietest not in regions:
        regions.insert(1, quietest)
    if size < 2 or len(regions) < 2:
        return regions
    spreads = [float(graph.subgraph(region).distances.sum()) for region in regions]
    gates = [_GATES_PER_STRING * strings * (s / min(spreads)) ** _SPREAD_EXPONENT for s in spreads]
    errors = [_likely_error(graph, *pair) for pair in zip(regions, gates, strict=True)]
    most = _NOISE_SLACK * min(errors)
    return [region for region, error in zip(regions, errors, strict=True) if error <= most]


def _likely_error(graph: DeviceGraph, region: list[int], gates: float) -> float:
    """That of gates spread evenly over a region's couplers, on its quietest copy."""
    couplers = graph.subgraph(region).couplers
    each = gates / len(couplers)
    depth = _LAYERS_PER_GATE * gates
    uses = dict.fromkeys(couplers, max(1, round(each)))
    qubits = quietest_copy(graph, region, uses, depth=round(depth))
    idle = idle_errors(graph)
    error = sum(graph.readout[qubit] + depth * idle[qubit] for qubit in qubits)
    for first, second in couplers:
        a = qubits[first]
        b = qubits[second]
        error += each * (graph.couplers[edge_of(a, b)] - idle[a] - idle[b])
    return error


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
