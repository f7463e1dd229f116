"""Growing a ternary tree along a device's couplers (arXiv:2212.09731, algorithms 2 to 4)."""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import best_region
from qiskit_tt_mappers.encodings.tree import TernaryTree

ROOTS = ("center", "periphery")
LABELLINGS = {"homogeneous": (0, 1, 2), "heterogeneous": (2, 0, 1)}
"""The order in which a node's X, Y and Z links are handed to its children."""


class PlacedTree(NamedTuple):
    """A tree whose node k sits on the device's qubit ``qubits[k]``."""

    tree: TernaryTree
    qubits: tuple[int, ...]


def grow_bonsai(
    device: DeviceGraph, num_modes: int, root: str = "center", labelling: str = "homogeneous"
) -> PlacedTree:
    """Chooses good qubits, spans them with a ternary tree, and labels its links."""
    region = best_region(device, num_modes)
    graph = device.subgraph(region)
    eccentricity = graph.distances.max(axis=1)
    start = int(np.argmin(eccentricity) if root == "center" else np.argmax(eccentricity))
    below = _span(graph, start)
    order = list(below)
    node = {qubit: k for k, qubit in enumerate(order)}
    children = [[node[child] for child in below[qubit]] for qubit in order]
    return PlacedTree(_label(children, labelling), tuple(region[qubit] for qubit in order))


def _span(graph: DeviceGraph, root: int) -> dict[int, list[int]]:
    """Each qubit's children, parents first. Qubits that growth misses get virtual edges."""
    below: dict[int, list[int]] = {root: []}
    queue = [root]
    for qubit in queue:
        free = [other for other in graph.neighbours[qubit] if other not in below]
        below[qubit] = sorted(free, key=lambda other: graph.couplers[edge_of(qubit, other)])[:3]
        below.update({child: [] for child in below[qubit]})
        queue.extend(below[qubit])
    for qubit in np.argsort(graph.distances[root], kind="stable").tolist():
        if qubit not in below:
            hosts = [host for host, children in below.items() if len(children) < 3]
            below[hosts[int(np.argmin(graph.distances[qubit, hosts]))]].append(qubit)
            below[qubit] = []
    return below


def _label(children: list[list[int]], labelling: str) -> TernaryTree:
    """Gives Z to the longest path from the root, and the other links by the labelling."""
    height = [0] * len(children)
    for node in reversed(range(len(children))):
        height[node] = 1 + max((height[child] for child in children[node]), default=0)
    spine = {0}
    rows = []
    for node, own in enumerate(children):
        row: list[int | None] = [None] * 3
        links = LABELLINGS[labelling]
        tallest_first = sorted(own, key=lambda child: -height[child])
        if node in spine and own:
            spine.add(tallest_first[0])
            links = (2, 0, 1)
        for link, child in zip(links, tallest_first, strict=False):
            row[link] = child
        rows.append(row)
    return TernaryTree(rows)
