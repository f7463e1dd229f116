"""Long paths of working couplers, with little error."""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import inner
from qiskit_tt_mappers.devices.graph import DeviceGraph

_ROUNDS = 24
"""Temperatures of one search. More cool it more gently, and take longer."""
_MOVES = 1 << 16
"""Moves of one round. A search is a tenth of a second, and is repeated while the path is short."""
_ATTEMPTS = 8
"""Further searches for a path that is long enough. All are spent on a device that has none."""
_CHAINS = 4
"""Searches for less error, once a path is long enough."""
_HEAT = (1.0, 0.15)
"""The first and last temperatures, in units of what one more qubit is worth."""
_QUBIT_WORTH = 3.0
"""What one more qubit is worth, in median couplers. It doubles while the path is too short."""


class PathLinks(NamedTuple):
    """Each qubit's neighbours and their number, and the cost of each coupler and each qubit."""

    neighbours: Array
    degrees: Array
    couplers: Array
    qubits: Array


def long_path(
    graph: DeviceGraph, length: int, random: np.random.Generator, *, gates_per_coupler: float = 10
) -> list[int]:
    """A path of this many qubits, on which gates and readings have little total error.

    Args:
        graph: The device.
        length: The number of qubits.
        random: The source of the search's moves.
        gates_per_coupler: How much a coupler's error counts against a reading's.

    Returns:
        The qubits in order. If it finds no such path, the longest that it found.
    """
    size = graph.num_qubits
    couplers = np.zeros((size, size), np.float32)
    for (a, b), error in graph.couplers.items():
        couplers[a, b] = couplers[b, a] = -gates_per_coupler * np.log1p(-min(error, 0.99))
    qubits = -np.log1p(-np.minimum(graph.readout, 0.99))
    degrees = np.array([len(row) for row in graph.neighbours])
    neighbours = np.zeros((size, max(1, degrees.max())), np.int64)
    for qubit, row in enumerate(graph.neighbours):
        neighbours[qubit, : len(row)] = row
    typical = np.median([couplers[edge] for edge in graph.couplers] or 0) + np.median(qubits)
    is_uniform = len(set(graph.couplers.values())) < 2 and len(set(graph.readout)) < 2
    length, worth = min(length, len(graph.working)), _QUBIT_WORTH * (typical or 1e-3)
    best, record, wanted = np.zeros(length, np.int64), np.array([0.0, np.inf]), _CHAINS
    for _ in range(_ATTEMPTS + _CHAINS):
        links = PathLinks(neighbours, degrees, couplers / np.float32(worth), qubits / worth)
        path, count = np.full(length + 1, random.choice(graph.working)), 1
        place, record[1] = np.full(size, -1), record[1] / worth
        for heat in np.geomspace(*_HEAT, _ROUNDS):
            count = _wander(
                path, count, place, links, random.random((_MOVES, 2)), heat, best, record
            )
            if is_uniform and record[0] == length:
                return best.tolist()
        record[1] *= worth
        worth *= 1 if count >= length - 1 else 2
        if not (wanted := wanted - (record[0] == length)):
            break
    return best[: int(record[0])].tolist()


@inner
def _reverse(path: Array, place: Array, first: int, last: int) -> None:
    while first < last:
        path[first], path[last] = path[last], path[first]
        place[path[first]], place[path[last]] = first, last
        first, last = first + 1, last - 1


@inner
def _wander(
    path: Array,
    count: int,
    place: Array,
    links: PathLinks,
    draws: Array,
    heat: float,
    best: Array,
    record: Array,
) -> int:
    """Metropolis moves at the end of a path: grow, shrink, or join it to an earlier qubit.

    ``record`` holds the length and cost of ``best``. Returns the number of qubits at the end.
    """
    cost = links.qubits[path[0]]
    place[path[0]] = 0
    for k in range(1, count):
        cost += links.qubits[path[k]] + links.couplers[path[k - 1], path[k]]
    for move in range(len(draws)):
        if count > record[0] or (count == record[0] and cost < record[1] - 1e-6):
            record[0], record[1] = count, cost
            for k in range(count):
                best[k] = path[k]
        if move % 32 == 0:
            _reverse(path, place, 0, count - 1)
        end, allowed = path[count - 1], -heat * np.log(1 - draws[move, 1])
        if not links.degrees[end]:
            break
        other = links.neighbours[end, int(draws[move, 0] * links.degrees[end])]
        change = links.couplers[end, other]
        if place[other] < 0:
            change += links.qubits[other]
            if count < len(best) and change - 1 <= allowed:
                path[count], place[other] = other, count
                count, cost = count + 1, cost + change
        elif place[other] == count - 2:
            change += links.qubits[end]
            if 1 - change <= allowed:
                place[end] = -1
                count, cost = count - 1, cost - change
        else:
            change -= links.couplers[other, path[place[other] + 1]]
            if change <= allowed:
                _reverse(path, place, place[other] + 1, count - 1)
                cost += change
    return count
