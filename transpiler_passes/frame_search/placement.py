"""Placing the qubits of Pauli strings so that their Steiner trees are small."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.annealing.clifford import SWAP, anneal_columns
from qiskit_tt_mappers.annealing.columns import STEINER
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import request_stop
from qiskit_tt_mappers.annealing.objective import Objective
from qiskit_tt_mappers.devices.copies import quietest_copy
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.paths import long_path
from qiskit_tt_mappers.devices.regions import best_region, embedding
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from qiskit_tt_mappers.encodings.tree import TernaryTree
from transpiler_passes.frame_search.search import MAX_QUBITS
from transpiler_passes.steps.ladders import ladder_bound

_MAX_STRINGS = 1000
"""A sample of this many strings places the qubits as well as all of them, in bounded time."""
_EFFORT = 0.003
"""That of the Clifford search here. It is the same at any effort of the user's, so that every later
search starts from one placement, on which it improves."""
_FINAL_SHARE = 0.04
"""Of the user's effort, for a final placement. With a tenth of it, that takes 8% more gates."""
_PATH_FAVOUR = 1.1
"""A path wins within this factor of the ladders' cost, since strings stay short on it."""


def anneal_placement(
    strings: Sequence[PauliString],
    num_qubits: int,
    graph: DeviceGraph,
    settings: Settings,
    *,
    is_final: bool = False,
) -> list[int]:
    """The device qubit of each qubit.

    Unless every string can be made a path, this is the Clifford search with only swaps, or the
    qubits' own order on a path. If it ``is_final``, no later search improves it, so it gets longer.
    """
    region = best_region(graph, num_qubits)
    shape = graph.subgraph(region)
    supports = [string.support for string in strings if string.support.bit_count() > 1]
    if shape.is_complete or not supports:
        return region
    uses = Counter(pair for support in supports for pair in pairwise(bits.ones(support)))
    degrees = Counter(qubit for pair in uses for qubit in pair)
    may_fit = max(degrees.values()) <= max(map(len, graph.neighbours))
    if may_fit and (perfect := embedding(graph, num_qubits, uses)) is not None:
        return quietest_copy(graph, perfect, uses)
    # Under Jordan-Wigner, the parity of some modes acts on exactly their qubits.
    sample = supports[:: 1 + len(supports) // _MAX_STRINGS]
    masks = bits.pack(bits.unpack(bits.from_ints(sample, num_qubits), num_qubits).repeat(2, axis=1))
    objective = Objective(STEINER, num_qubits, masks, np.ones(len(masks)), shape)
    columns = objective.columns(TernaryTree.jordan_wigner(num_qubits).encoding())
    effort = _FINAL_SHARE * settings.effort if is_final or not settings.effort else _EFFORT
    brief = replace(settings, effort=effort)
    outcome = anneal_columns(objective, columns, np.array([SWAP], np.int64), brief, None)
    if outcome.interrupted and not request_stop():
        raise KeyboardInterrupt
    parities = objective.encoding(outcome.best.best).parities
    choices = [[region[parity.z.bit_length() - 1] for parity in parities]]
    if (path := path_region(graph, num_qubits)) is not None:
        choices.append(path)
    trees, few = SteinerTrees(graph), [PauliString(z=support) for support in sample[::5]]
    costs = [ladder_bound([s.relabelled(places) for s in few], trees) for places in choices]
    return choices[-1] if costs[-1] < _PATH_FAVOUR * costs[0] else choices[0]


def path_region(graph: DeviceGraph, size: int) -> list[int] | None:
    """A quiet path of this many qubits, if a short search finds one."""
    links = dict.fromkeys(pairwise(range(size)), 10)
    if size > MAX_QUBITS:  # Too long for an exhaustive search.
        longest = long_path(graph, size, np.random.default_rng(0))
        return longest if len(longest) == size else None
    path = embedding(graph, size, links)
    return path and quietest_copy(graph, path, links)
