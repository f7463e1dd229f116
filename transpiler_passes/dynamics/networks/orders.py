"""Orders of a graph's nodes that keep neighbours close: where the searches start."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import rustworkx as rx

from qiskit_tt_mappers.devices.graph import Edge

_MAX_SPECTRAL = 512
"""Beyond this many nodes an eigenvector costs more time than it saves gates."""
_SLOW_RATIO = 1.5
"""Eigenvectors within this factor of the slowest are mixed. More suits oblong lattices less."""
_STARTS_PER_MIXTURE = 8
"""One such mixture is tried for this many orders by levels."""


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
    """Few colours, so that neighbours differ: the most constrained node first.

    A graph with no odd cycle gets two.
    """
    colours, rank = [-1] * len(order), {node: k for k, node in enumerate(order)}
    near: dict[int, set[int]] = {node: set() for node in order}
    while near:
        node = max(near, key=lambda n: (len(near[n]), -rank[n]))
        taken = near.pop(node)
        colours[node] = min(set(range(len(taken) + 1)) - taken)
        for other in neighbours[node]:
            if other in near:
                near[other].add(colours[node])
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
    """Orders of a connected graph: by distance from a far node or edge, and by slow eigenvectors.

    From the corner of a square lattice the first kind runs along the anti-diagonals.
    """
    size = len(neighbours)
    for number in range(count):
        ties = random.permutation(size).tolist()
        seeds = _by_levels(neighbours, [int(random.integers(size))], ties)[-1:]
        if number % 2:
            seeds += [min(neighbours[seeds[0]], key=ties.__getitem__)]
        elif number % 4 == 2:
            seeds = [min(range(size), key=lambda node: (len(neighbours[node]), ties[node]))]
        yield _by_levels(neighbours, seeds, ties)
    if 3 < size <= _MAX_SPECTRAL:
        laplacian = np.diag([float(len(row)) for row in neighbours])
        for node, row in enumerate(neighbours):
            laplacian[node, row] = -1
        values, vectors = np.linalg.eigh(laplacian)
        slow = vectors[:, 1:][:, values[1:] < _SLOW_RATIO * values[1]]
        for _ in range(1 + count // _STARTS_PER_MIXTURE * (slow.shape[1] > 1)):
            # A projection does not depend on the basis that the library chose.
            heights = slow @ (slow.T @ random.normal(size=size))
            yield np.argsort(heights.round(8), kind="stable").tolist()


def _by_levels(
    neighbours: Sequence[Sequence[int]], seeds: Sequence[int], ties: Sequence[int]
) -> list[int]:
    """Breadth first, with each level in the order of its nodes' earlier neighbours."""
    place, level = {node: k for k, node in enumerate(seeds)}, list(seeds)
    while level:
        parents: dict[int, list[int]] = {}
        for node in level:
            for other in neighbours[node]:
                if other not in place:
                    parents.setdefault(other, []).append(place[node])
        level = sorted(parents, key=lambda node: (parents[node], ties[node]))
        place |= {node: len(place) + k for k, node in enumerate(level)}
    return list(place)
