"""Choosing good qubits: a compact, quiet region, and other shapes that may suit a circuit."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product

import numpy as np
import rustworkx as rx

from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of

_GROWTH_STEPS = 4000
"""Qubits added over all the regions that are tried. More try more seeds, and take longer."""
_EMBEDDING_CALLS = 3_000_000
"""States that VF2 may visit. More find rarer placements, and take longer where there is none."""
_MAX_RIVAL_QUBITS, _EXCHANGED, _RIVALS = 16, 6, 4
"""Other shapes are sought up to this size, by changing this many regions. This many are kept."""
_Shape = tuple[float, tuple[tuple[float, ...], ...]]
"""The sum of the distances within a region, and each qubit's own."""
_READOUT_SHARE = 0.1
"""A qubit is read once, and takes part in about ten two-qubit gates of even a short circuit."""


def best_region(graph: DeviceGraph, size: int, *, use_errors: bool = True) -> list[int]:
    """``size`` connected qubits, in order, that minimise mean distance times mean error."""
    graph.check_fits(size)
    working = np.array(graph.working)
    if size == len(working):
        return working.tolist()
    if size == 1:
        return [min(graph.working, key=lambda qubit: graph.readout[qubit])]
    # The small constant ranks error-free devices by distance alone.
    scale = 1.0 if use_errors else 0.0
    errors = {edge: scale * error + 1e-6 for edge, error in graph.couplers.items()}
    readout = scale * _READOUT_SHARE * np.array(graph.readout)
    centrality = graph.distances[np.ix_(working, working)].sum(axis=1, dtype=np.int64)
    seeds = working[np.argsort(centrality, kind="stable")][: max(1, _GROWTH_STEPS // size)]
    return min(_grow(graph, int(seed), size, errors, readout) for seed in seeds)[2]


def _grow(
    graph: DeviceGraph, seed: int, size: int, errors: Mapping[Edge, float], readout: np.ndarray
) -> tuple[float, int, list[int]]:
    """Adds the nearest quiet neighbour again and again. Returns the score, a tie-break, the set."""
    region, spread, noise, inner = [seed], 0, float(readout[seed]), 0
    distance = np.zeros(graph.num_qubits, np.int64)
    link = np.full(graph.num_qubits, np.inf)
    taken = np.zeros(graph.num_qubits, bool)
    while len(region) < size:
        last = region[-1]
        taken[last], link[last] = True, np.inf
        distance += graph.distances[last]
        for other in graph.neighbours[last]:
            if not taken[other]:
                link[other] = min(link[other], errors[edge_of(last, other)] + readout[other])
        frontier = np.flatnonzero(np.isfinite(link))
        best = int(frontier[np.argmin((spread + distance[frontier]) * (noise + link[frontier]))])
        spread, noise = spread + int(distance[best]), noise + link[best]
        inner += int(taken[graph.neighbours[best]].sum())
        region.append(best)
    return float(f"{spread * noise:.9e}"), -inner, sorted(region)


def rival_regions(graph: DeviceGraph, size: int, slack: float) -> list[list[int]]:
    """A few regions of different shapes, the most compact first, whatever their errors.

    They are found by exchanging one qubit at a time, and their mean distance is at most
    ``1 + slack`` times the least.
    """
    compact = best_region(graph, size, use_errors=False)
    if graph.is_complete or size > _MAX_RIVAL_QUBITS:
        return [compact]
    # Away from the device's edge, a region has more neighbours to change into.
    centre = min(graph.working, key=lambda qubit: graph.distances[qubit].sum())
    central = _grow(
        graph, centre, size, dict.fromkeys(graph.couplers, 1), np.zeros(graph.num_qubits)
    )
    shapes, tried = (
        {_shape_of(graph, region): region for region in (compact, central[2])},
        set[_Shape](),
    )
    while len(tried) < min(_EXCHANGED, len(shapes)):
        tried.add(shape := min(shapes.keys() - tried))
        inside = set(shapes[shape])
        outside = {other for qubit in inside for other in graph.neighbours[qubit]} - inside
        for gone, new in product(sorted(inside), sorted(outside)):
            qubits = sorted(inside ^ {gone, new})
            if (shape := _shape_of(graph, qubits))[0] < np.inf:
                shapes.setdefault(shape, qubits)
    most = (1 + slack) * min(shapes)[0]
    return [shapes[shape] for shape in sorted(shapes)[:_RIVALS] if shape[0] <= most]


def _shape_of(graph: DeviceGraph, qubits: Sequence[int]) -> _Shape:
    distances = np.sort(rx.distance_matrix(graph.graph.subgraph(qubits), null_value=np.inf))
    return float(distances.sum()), tuple(sorted(map(tuple, distances.tolist())))


def embedding(graph: DeviceGraph, size: int, edges: Iterable[Edge]) -> list[int] | None:
    """Working qubits on which every edge is a coupler, if a bounded search finds any."""
    pattern: rx.PyGraph = rx.PyGraph()
    pattern.add_nodes_from(range(size))
    pattern.add_edges_from_no_data(list(edges))
    working = graph.subgraph(graph.working).graph
    search = rx.vf2_mapping(
        working, pattern, subgraph=True, induced=False, id_order=False, call_limit=_EMBEDDING_CALLS
    )
    if (found := next(search, None)) is None:
        return None
    places = {node: graph.working[k] for k, node in found.items()}
    return [places[node] for node in range(size)]
