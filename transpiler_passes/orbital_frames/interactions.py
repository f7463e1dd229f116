"""The gates of one layer of interactions, which are ZZ rotations that all commute."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import rustworkx as rx

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from transpiler_passes.orbital_frames.prices import BUSY_QUBIT_GATES, IDLE_QUBIT_GATES
from transpiler_passes.steps.frame import Step, Turn
from transpiler_passes.steps.program import Program, Request, best_program, ladder_program
from transpiler_passes.unitaries.choice import rotation_program

_SWAP_GATES = 3
"""The gates of a swap, with or without an interaction of its two qubits."""
_LITTLE_DETOUR = 2
"""Ladders with up to this many gates a pair beyond those of neighbours are not searched further."""


def layer_program(
    pairs: Sequence[Edge],
    path: Sequence[int] | None,
    busy: Collection[int],
    graph: DeviceGraph,
    settings: Settings,
    seconds: float,
) -> Program:
    """Steps in which turn k is about ZZ on ``pairs[k]``.

    Args:
        pairs: Qubits of the device.
        path: The busy qubits in order, if they form one path. The program may then reverse them.
        busy: The qubits that hold modes. All others are |0⟩, before and after.
        graph: The device.
        settings: Those of the search.
        seconds: Its budget at effort 1.
    """
    groups = [0] * len(pairs)
    bridged = [PauliString(z=mask_of(_with_idle_qubits(pair, busy, graph))) for pair in pairs]
    programs = [ladder_program(Request(bridged, groups), graph, settings.objective)]
    if programs[0].cost <= (2 + _LITTLE_DETOUR) * len(pairs):
        return programs[0]
    if path is not None and _SWAP_GATES * len(path) * (len(path) - 1) / 2 < programs[0].cost:
        programs.append(_reversal(pairs, path))
    plain = [PauliString(z=mask_of(pair)) for pair in pairs]
    programs.append(rotation_program(Request(plain, groups), graph, settings, seconds))
    return best_program(programs, graph, settings.objective)


def _with_idle_qubits(pair: Edge, busy: Collection[int], graph: DeviceGraph) -> list[int]:
    """The pair, and the idle qubits on its cheapest path. Z on those is 1, and saves gates."""
    if edge_of(*pair) in graph.couplers:
        return list(pair)
    priced: rx.PyGraph = rx.PyGraph()
    priced.add_nodes_from(range(graph.num_qubits))
    price = [BUSY_QUBIT_GATES if q in busy else IDLE_QUBIT_GATES for q in range(graph.num_qubits)]
    priced.add_edges_from([(a, b, price[a] + price[b]) for a, b in graph.couplers])
    first, last = pair
    path = rx.dijkstra_shortest_paths(priced, first, last, weight_fn=float)[last]
    return [first, last, *(qubit for qubit in path if qubit not in busy)]


def _reversal(pairs: Sequence[Edge], path: Sequence[int]) -> Program:
    """A swap network, in which every two qubits of the path meet once. It reverses the path."""
    index_of = {edge_of(*pair): k for k, pair in enumerate(pairs)}
    held = {qubit: qubit for qubit in path}
    couplers = list(pairwise(path))
    steps: list[Step] = []
    for layer in range(len(path)):
        for a, b in couplers[layer % 2 :: 2]:
            steps.append(Move(a, Z, b, X))
            index = index_of.get(edge_of(held[a], held[b]))
            if index is not None:
                steps.append(Turn(b, Z, 1, index))
            steps += [Move(b, Z, a, X), Move(a, Z, b, X)]
            held[a], held[b] = held[b], held[a]
    return Program(steps=steps, ends={start: end for end, start in held.items()})
