"""Moving a finished circuit, unchanged, to the qubits on which it has the least error.

A *copy* gives a device qubit to each of the circuit's, such that every gate is on a coupler. Its
error is the sum over its gates, its readings, and each layer in which one of its qubits waits.
"""

from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np
import rustworkx as rx

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge

_PARTIAL_COPIES = 200_000
"""The partial copies that are kept, over all of the circuit's qubits. Up to about 16 qubits on
heavy-hex that is all there are, so the result is the best. More take longer."""
_MAX_GROWN = 400_000
"""The most partial copies that one step prices, which bounds the memory on a dense device."""
_EMBEDDINGS = 1000
"""Where every kept partial copy gets stuck, this many whole ones are sought by VF2."""
_VF2_CALLS = 1_000_000
"""States that VF2 may visit. More find rarer copies, and take longer where there is none."""


def quietest_copy(
    graph: DeviceGraph, qubits: Sequence[int], uses: Mapping[Edge, int], *, depth: int = 0
) -> list[int]:
    """The device qubit for each of a circuit's.

    Args:
        graph: The device.
        qubits: Where each of the circuit's qubits is now.
        uses: The circuit's gates on each pair of its qubits.
        depth: Its layers of gates. With 0, waiting is not counted.
    """
    if not (any(graph.couplers.values()) or any(graph.readout) or any(graph.idle)):
        return list(qubits)
    pattern: rx.PyGraph = rx.PyGraph()
    pattern.add_nodes_from(range(len(qubits)))
    pattern.add_edges_from([(a, b, count) for (a, b), count in uses.items()])
    coupler_errors = np.full((graph.num_qubits,) * 2, np.inf, np.float32)
    for (a, b), error in graph.couplers.items():
        coupler_errors[a, b] = coupler_errors[b, a] = error
    qubit_errors = _qubit_errors(graph, pattern, depth)

    linked = _in_order_of_growth(pattern)
    copies = _grown(graph, pattern, linked, qubit_errors, coupler_errors)
    if not len(copies):
        copies = _by_vf2(graph, pattern, linked)
    copies = np.vstack([np.array([[qubits[k] for k in linked]], int), copies])
    errors = qubit_errors[linked, copies].sum(axis=1)
    column = {k: place for place, k in enumerate(linked)}
    for (a, b), count in uses.items():
        errors += count * coupler_errors[copies[:, column[a]], copies[:, column[b]]]
    placed = dict(zip(linked, copies[errors.argmin()].tolist(), strict=True))
    # The qubits with no gate take the best readouts that are left.
    free = set(graph.working).difference(placed.values())
    spare = iter(sorted(free, key=lambda qubit: (graph.readout[qubit], qubit)))
    return [placed[k] if k in placed else next(spare, qubits[k]) for k in range(len(qubits))]


def _qubit_errors(graph: DeviceGraph, pattern: rx.PyGraph, depth: int) -> Array:
    """The error of reading and waiting, of shape (the circuit's qubits, the device's qubits)."""
    gates = [sum(pattern.adj(k).values()) for k in pattern.node_indices()]
    waits = np.maximum(depth - np.array(gates, int), 0)
    return np.array(graph.readout) + np.outer(waits, graph.idle or np.zeros(graph.num_qubits))


def _in_order_of_growth(pattern: rx.PyGraph) -> list[int]:
    """The qubits that have a gate. Each is the most tied to those before, so rings close soon."""
    ties = {k: (0, 0) for k in pattern.node_indices() if pattern.degree(k)}
    order = []
    while ties:
        chosen = max(ties, key=lambda k: (ties[k], pattern.degree(k)))
        order.append(chosen)
        del ties[chosen]
        for other, count in pattern.adj(chosen).items():
            if other in ties:
                ties[other] = (ties[other][0] + 1, ties[other][1] + count)
    return order


def _grown(
    graph: DeviceGraph,
    pattern: rx.PyGraph,
    order: Sequence[int],
    qubit_errors: Array,
    coupler_errors: Array,
) -> Array:
    """Copies of the qubits in this order, by a beam search. The shape is (copies, qubits)."""
    degrees = np.array([len(row) for row in graph.neighbours])
    # A row is padded with its own qubit, which the copy has already taken.
    neighbours = np.array(
        [row + [qubit] * (degrees.max() - len(row)) for qubit, row in enumerate(graph.neighbours)]
    )
    copies = np.zeros((1, 0), np.int16)
    errors = np.zeros(1)
    for place, k in enumerate(order):
        links = pattern.adj(k)
        earlier = [column for column in range(place) if order[column] in links]
        options = len(neighbours[0]) if earlier else len(graph.working)
        kept = np.argsort(errors, kind="stable")
        kept = kept[: min(_PARTIAL_COPIES // len(order), _MAX_GROWN // options)]
        parents = np.repeat(kept, options)
        if earlier:
            new = neighbours[copies[kept, earlier[0]]].ravel()
        else:
            new = np.tile(graph.working, len(kept))
        copies = copies[parents]
        errors = errors[parents] + qubit_errors[k, new]
        for column in earlier:
            errors += links[order[column]] * coupler_errors[copies[:, column], new]
        fits = np.isfinite(errors) & (degrees[new] >= len(links))
        fits &= (copies != new[:, None]).all(axis=1)
        copies = np.column_stack([copies, new.astype(np.int16)])[fits]
        errors = errors[fits]
    return copies


def _by_vf2(graph: DeviceGraph, pattern: rx.PyGraph, order: Sequence[int]) -> Array:
    """Some copies of the qubits in this order, whatever their errors."""
    column = {k: place for place, k in enumerate(order)}
    linked: rx.PyGraph = rx.PyGraph()
    linked.add_nodes_from(order)
    linked.add_edges_from_no_data([(column[a], column[b]) for a, b in pattern.edge_list()])
    found = rx.vf2_mapping(
        graph.graph, linked, subgraph=True, induced=False, id_order=False, call_limit=_VF2_CALLS
    )
    rows = [
        sorted(mapping.keys(), key=mapping.__getitem__) for mapping in islice(found, _EMBEDDINGS)
    ]
    return np.array(rows, int).reshape(-1, len(order))
