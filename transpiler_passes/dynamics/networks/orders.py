"""Orders of a graph's nodes that keep neighbours close: where the searches start."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import rustworkx as rx

from qiskit_tt_mappers.devices.graph import Edge

_MAX_SPECTRAL_NODES = 512
"""Beyond this many nodes an eigenvector costs more time than it saves gates."""
_SLOW_RATIO = 1.5
"""Eigenvectors whose eigenvalue is within this factor of the lowest are mixed. A larger factor
suits oblong lattices less."""
_ORDERS_PER_MIXTURE = 8
"""One such mixture is tried for this many breadth-first orders."""


def graph_of(size: int, edges: Iterable[Edge]) -> rx.PyGraph:
    """The graph whose node indices are 0 to ``size`` − 1."""
    graph: rx.PyGraph = rx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(size))
    graph.add_edges_from_no_data(list(edges))
    return graph


def components(size: int, edges: Iterable[Edge]) -> list[list[int]]:
    """The connected sets of nodes, the largest first."""
    parts = sorted(sorted(part) for part in rx.connected_components(graph_of(size, edges)))
    return sorted(parts, key=len, reverse=True)


def colouring(neighbours: Sequence[Sequence[int]], order: Sequence[int]) -> list[int]:
    """A colour for each node, from 0, that differs from its neighbours'.

    The node that sees the most colours goes next, and ``order`` breaks ties (Brélaz's DSATUR).
    A graph with no odd cycle gets two colours.
    """
    colours = [-1] * len(order)
    rank = {node: k for k, node in enumerate(order)}
    seen_by: dict[int, set[int]] = {node: set() for node in order}  # Of the nodes with no colour.
    while seen_by:
        node = max(seen_by, key=lambda other: (len(seen_by[other]), -rank[other]))
        taken = seen_by.pop(node)
        colours[node] = min(set(range(len(taken) + 1)) - taken)
        for other in neighbours[node]:
            if other in seen_by:
                seen_by[other].add(colours[node])
    return colours


def neighbour_lists(size: int, edges: Iterable[Edge]) -> list[list[int]]:
    """Each node's neighbours."""
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    return neighbours


def narrow_orders(
    neighbours: Sequence[Sequence[int]], count: int, random: np.random.Generator
) -> Iterator[list[int]]:
    """Orders of a connected graph: ``count`` breadth-first ones, and a few by eigenvectors.

    From the corner of a square lattice, the first kind runs along the anti-diagonals.
    """
    size = len(neighbours)
    for number in range(count):
        ties = random.permutation(size).tolist()
        far_node = _breadth_first(neighbours, [int(random.integers(size))], ties)[-1]
        if number % 2 == 1:  # A far edge.
            roots = [far_node, min(neighbours[far_node], key=ties.__getitem__)]
        elif number % 4 == 2:  # A corner.
            roots = [min(range(size), key=lambda node: (len(neighbours[node]), ties[node]))]
        else:
            roots = [far_node]
        yield _breadth_first(neighbours, roots, ties)
    if 3 < size <= _MAX_SPECTRAL_NODES:
        yield from _spectral_orders(neighbours, count // _ORDERS_PER_MIXTURE, random)


def _spectral_orders(
    neighbours: Sequence[Sequence[int]], further: int, random: np.random.Generator
) -> Iterator[list[int]]:
    """The order along the Laplacian's slowest eigenvector, and ``further`` if several are slow."""
    laplacian = np.diag([float(len(row)) for row in neighbours])
    for node, row in enumerate(neighbours):
        laplacian[node, row] = -1
    values, vectors = np.linalg.eigh(laplacian)
    slow = vectors[:, 1:][:, values[1:] < _SLOW_RATIO * values[1]]  # The first is constant.
    for _ in range(1 + further if slow.shape[1] > 1 else 1):
        # A projection does not depend on the basis that the library chose.
        heights = slow @ (slow.T @ random.normal(size=len(neighbours)))
        yield np.argsort(heights.round(8), kind="stable").tolist()


def _breadth_first(
    neighbours: Sequence[Sequence[int]], roots: Sequence[int], ties: Sequence[int]
) -> list[int]:
    """The nodes by their distance from the roots, each level in the order of its parents."""
    place = {node: k for k, node in enumerate(roots)}
    level = list(roots)
    while level:
        parents: dict[int, list[int]] = {}
        for node in level:
            for other in neighbours[node]:
                if other not in place:
                    parents.setdefault(other, []).append(place[node])
        level = sorted(parents, key=lambda node: (parents[node], ties[node]))
        for node in level:
            place[node] = len(place)
    return list(place)
