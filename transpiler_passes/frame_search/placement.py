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
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.regions import best_region, embedding, quietest_copy
from qiskit_tt_mappers.encodings.tree import TernaryTree

_MAX_STRINGS = 1000
_SHARE = 0.05


def anneal_placement(
    strings: Sequence[PauliString], num_qubits: int, graph: DeviceGraph, settings: Settings
) -> list[int]:
    """The device qubit of each qubit.

    Unless every string can be made a path, this is the Clifford search with only swaps.
    """
    region = best_region(graph, num_qubits)
    shape = graph.subgraph(region)
    supports = [string.support for string in strings if string.support.bit_count() > 1]
    if shape.is_complete or not supports:
        return region
    uses = Counter(pair for support in supports for pair in pairwise(bits.ones(support)))
    if (perfect := embedding(graph, num_qubits, uses)) is not None:
        return quietest_copy(graph, perfect, uses)
    # Under Jordan-Wigner, the parity of some modes acts on exactly their qubits.
    sample = supports[:: 1 + len(supports) // _MAX_STRINGS]
    masks = bits.pack(bits.unpack(bits.from_ints(sample, num_qubits), num_qubits).repeat(2, axis=1))
    objective = Objective(STEINER, num_qubits, masks, np.ones(len(masks)), shape)
    columns = objective.columns(TernaryTree.jordan_wigner(num_qubits).encoding())
    brief = replace(settings, effort=_SHARE * settings.effort)
    outcome = anneal_columns(objective, columns, np.array([SWAP], np.int64), brief, None)
    if outcome.interrupted and not request_stop():
        raise KeyboardInterrupt
    parities = objective.encoding(outcome.best.best).parities
    return [region[parity.z.bit_length() - 1] for parity in parities]
