"""Long paths of working couplers, with little error.

A path is annealed at one of its ends: it grows, shrinks, or joins an earlier qubit and reverses the
part after that. Its energy is its error, less a reward for each qubit.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import inner, subroutine
from qiskit_tt_mappers.devices.graph import DeviceGraph

_ROUNDS = 24
"""Temperatures of one search. More cool it more gently, and take longer."""
_MOVES = 1 << 16
"""Moves of one round. A search is a tenth of a second, and is repeated while the path is short."""
_ATTEMPTS = 8
"""Further searches for a path that is long enough. All are spent on a device that has none."""
_CHAINS = 4
"""Searches for less error, once a path is long enough."""
_FIRST_HEAT = 1.0
"""The first temperature, in units of what one more qubit is worth."""
_LAST_HEAT = 0.15
"""The last. A colder end freezes sooner, in a shorter path."""
_MOVES_AT_ONE_END = 32
"""After so many moves the path is turned round, so that its other end moves."""
_LEAST_GAIN = 1e-6
"""A cost is a running sum, so a smaller gain may be its rounding error."""
_QUBIT_WORTH = 3.0
"""What one more qubit is worth, in median couplers. It doubles while the path is too short."""


class PathLinks(NamedTuple):
    """A device as the kernel takes it. A cost is −log(1 − error).

    Attributes:
        neighbours: Of shape (qubits, largest degree), padded with zeros.
        degrees: How many neighbours each qubit has.
        couplers: Of shape (qubits, qubits): the cost of all gates on a coupler.
        qubits: The cost of reading each qubit.
    """

    neighbours: Array
    degrees: Array
    couplers: Array
    qubits: Array


class _BestPath(NamedTuple):
    """The best path so far. Each field is an array, so that the kernel can change it.

    Attributes:
        path: As long as the path that is wanted. Its first ``length[0]`` entries count.
        length: One integer.
        cost: One number.
    """

    path: Array
    length: Array
    cost: Array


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
    links = _links(graph, gates_per_coupler)
    coupler_costs = [links.couplers[edge] for edge in graph.couplers]
    typical_cost = np.median(coupler_costs or 0) + np.median(links.qubits)
    worth = _QUBIT_WORTH * (typical_cost or 1e-3)
    is_uniform = len(set(graph.couplers.values())) < 2 and len(set(graph.readout)) < 2
    length = min(length, len(graph.working))
    best = _BestPath(
        path=np.zeros(length, np.int64), length=np.zeros(1, np.int64), cost=np.full(1, np.inf)
    )
    chains_left = _CHAINS
    for _ in range(_ATTEMPTS + _CHAINS):
        # The kernel counts every cost in units of a qubit's worth.
        scaled = links._replace(
            couplers=links.couplers / np.float32(worth), qubits=links.qubits / worth
        )
        best.cost[0] /= worth
        path = np.full(length + 1, random.choice(graph.working))
        place = np.full(graph.num_qubits, -1)
        count = 1
        for heat in np.geomspace(_FIRST_HEAT, _LAST_HEAT, _ROUNDS):
            count = _wander(path, count, place, scaled, random.random((_MOVES, 2)), heat, best)
            if is_uniform and best.length[0] == length:
                return best.path.tolist()
        best.cost[0] *= worth
        if count < length - 1:
            worth *= 2
        if best.length[0] == length:
            chains_left -= 1
        if chains_left == 0:
            break
    return best.path[: best.length[0]].tolist()


def _links(graph: DeviceGraph, gates_per_coupler: float) -> PathLinks:
    couplers = np.zeros((graph.num_qubits, graph.num_qubits), np.float32)
    for (a, b), error in graph.couplers.items():
        couplers[a, b] = couplers[b, a] = -gates_per_coupler * np.log1p(-min(error, 0.99))
    degrees = np.array([len(row) for row in graph.neighbours])
    neighbours = np.zeros((graph.num_qubits, max(1, degrees.max())), np.int64)
    for qubit, row in enumerate(graph.neighbours):
        neighbours[qubit, : len(row)] = row
    readings = -np.log1p(-np.minimum(graph.readout, 0.99))
    return PathLinks(neighbours=neighbours, degrees=degrees, couplers=couplers, qubits=readings)


@subroutine
def _reverse(path: Array, place: Array, first: int, last: int) -> None:
    while first < last:
        path[first], path[last] = path[last], path[first]
        place[path[first]] = first
        place[path[last]] = last
        first += 1
        last -= 1


@inner
def _wander(
    path: Array,
    count: int,
    place: Array,
    links: PathLinks,
    draws: Array,
    heat: float,
    best: _BestPath,
) -> int:
    """Metropolis moves on the first ``count`` qubits of ``path``. Returns their new number.

    ``place`` holds each qubit's index in the path, or −1. ``draws`` has shape (moves, 2), uniform
    in [0, 1): which neighbour of the end, and whether the move is accepted.
    """
    cost = links.qubits[path[0]]
    place[path[0]] = 0
    for k in range(1, count):
        cost += links.qubits[path[k]] + links.couplers[path[k - 1], path[k]]
    for move in range(len(draws)):
        is_quieter = count == best.length[0] and cost < best.cost[0] - _LEAST_GAIN
        if count > best.length[0] or is_quieter:
            best.length[0] = count
            best.cost[0] = cost
            for k in range(count):
                best.path[k] = path[k]
        if move % _MOVES_AT_ONE_END == 0:
            _reverse(path, place, 0, count - 1)
        end = path[count - 1]
        if not links.degrees[end]:
            break
        allowed = -heat * np.log(1 - draws[move, 1])
        other = links.neighbours[end, int(draws[move, 0] * links.degrees[end])]
        change = links.couplers[end, other]
        if place[other] < 0:  # Grow, which earns a qubit's worth of 1.
            change += links.qubits[other]
            if count < len(best.path) and change - 1 <= allowed:
                path[count] = other
                place[other] = count
                count += 1
                cost += change
        elif place[other] == count - 2:  # Shrink.
            change += links.qubits[end]
            if 1 - change <= allowed:
                place[end] = -1
                count -= 1
                cost -= change
        else:  # Join the end to an earlier qubit, whose successor becomes the end.
            change -= links.couplers[other, path[place[other] + 1]]
            if change <= allowed:
                _reverse(path, place, place[other] + 1, count - 1)
                cost += change
    return count
