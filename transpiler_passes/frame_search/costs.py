"""Ladder costs for the beam: of a support, and of each support that one move can make of it."""

import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, ZERO, Array, lowest_bit, mix, popcount
from qiskit_tt_mappers.algebra.kernel import helper, inner
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge
from qiskit_tt_mappers.devices.steiner import (
    Wiring,
    connect,
    new_memo,
    remembered_cost,
    wiring_of,
)

TABLE_BITS = 18
"""Up to this many qubits, each support has its own row. More bits trade cache misses for trees."""
_SHORTCUT_QUBITS = 16
"""On more qubits, a tree for every toggle of every support takes longer than the search."""


class Costs(NamedTuple):
    """A memo of ladder costs on one graph of at most 64 qubits."""

    supports: Array
    """The support that each row holds."""
    table: Array
    """``table[row, q]`` is what toggling qubit q adds, and the last entry is the cost."""
    neighbours: Array
    """Each qubit's neighbours, as a mask."""
    has_shortcuts: bool
    """Whether to grow a new Steiner tree for each toggled support, since it may be shorter."""
    wiring: Wiring
    memo: Array
    word: Array
    """Scratch space."""


def costs_of(graph: DeviceGraph) -> Costs:
    """The calling thread's memo for graphs of this shape."""
    return _costs(tuple(graph.couplers), graph.num_qubits, threading.get_ident())


@lru_cache(maxsize=16)
def _costs(couplers: tuple[Edge, ...], size: int, _thread: int) -> Costs:
    graph = DeviceGraph("", dict.fromkeys(couplers, 0), (0,) * size)
    rows, wiring = 1 << min(size, TABLE_BITS), wiring_of(graph)
    return Costs(
        supports=np.zeros(rows, np.uint64),
        table=np.zeros((rows, size + 1), np.int8),
        neighbours=np.array([sum(1 << q for q in row) for row in graph.neighbours], np.uint64),
        has_shortcuts=size <= min(len(couplers), _SHORTCUT_QUBITS) and not graph.is_complete,
        wiring=wiring,
        memo=new_memo(),
        word=np.zeros(1, np.uint64),
    )


@helper
def cost_of(support: np.uint64, costs: Costs) -> int:
    """The moves that bring a support to one qubit."""
    size = len(costs.neighbours)
    if size <= TABLE_BITS:
        return costs.table[row_of(support, costs), size]
    return _tree_cost(support, costs)


@helper
def _tree_cost(support: np.uint64, costs: Costs) -> int:
    costs.word[0] = support
    return remembered_cost(costs.word, costs.wiring, costs.memo)


@helper
def row_of(support: np.uint64, costs: Costs) -> np.uint64:
    """The row of ``costs.table`` for a support."""
    row = support
    if len(costs.neighbours) > TABLE_BITS:
        row = mix(support) >> np.uint64(64 - TABLE_BITS)
    if costs.supports[row] != support:
        fill(row, support, costs)
    return row


@inner
def fill(row: np.uint64, support: np.uint64, costs: Costs) -> None:
    """Gives a row of the table to a support."""
    size = len(costs.neighbours)
    costs.word[0] = support
    cost = popcount(support) - 1 + 2 * connect(costs.word, costs.wiring)
    tree, near, rest = costs.word[0], support, support
    while rest:
        near |= costs.neighbours[lowest_bit(rest)]
        rest &= rest - ONE
    for qubit in range(size):
        bit, change = ONE << np.uint64(qubit), 1
        if costs.has_shortcuts and near & bit and support != bit:
            change = _tree_cost(support ^ bit, costs) - cost
        elif support & bit:
            # Leaving the tree is a gain where the rest holds together without this qubit.
            around = costs.neighbours[qubit] & tree
            first = ONE << np.uint64(lowest_bit(around)) if around else ZERO
            if not around or not around & ~first & ~costs.neighbours[lowest_bit(around)]:
                change = -1 if around else 0
        elif tree & bit:
            change = -1
        costs.table[row, qubit] = change
    costs.supports[row], costs.table[row, size] = support, cost
