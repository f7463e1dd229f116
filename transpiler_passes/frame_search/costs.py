"""Ladder costs for the beam: of a support, and whether toggling each qubit lowers or raises it.

A move toggles at most one qubit of a string, and so changes its cost by one.
"""

import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import GOLDEN, ONE, ZERO, Array, lowest_bit, popcount
from qiskit_tt_mappers.algebra.kernel import helper, subroutine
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
SUPPORT, DOWNHILL, COST, _ROW_WORDS = np.arange(4, dtype=np.uint64)
"""The words of a row: the support, the qubits whose toggle lowers its cost, and that cost."""
_SHORTCUT_QUBITS = 16
"""On more qubits, a tree for every toggle of every support takes longer than the search."""


class Costs(NamedTuple):
    """A memo of ladder costs on one graph of at most 64 qubits."""

    table: Array
    """Its rows, one after another."""
    multiplier: np.uint64
    shift: np.uint64
    """These two hash a support to its row. If each has its own row, they leave it as it is."""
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
    return Costs(
        table=np.zeros(int(_ROW_WORDS) << min(size, TABLE_BITS), np.uint64),
        multiplier=GOLDEN if size > TABLE_BITS else ONE,
        shift=np.uint64(64 - TABLE_BITS) if size > TABLE_BITS else ZERO,
        neighbours=np.array([sum(1 << q for q in row) for row in graph.neighbours], np.uint64),
        has_shortcuts=size <= min(len(couplers), _SHORTCUT_QUBITS) and not graph.is_complete,
        wiring=wiring_of(graph),
        memo=new_memo(),
        word=np.zeros(1, np.uint64),
    )


@helper
def cost_of(support: np.uint64, costs: Costs) -> int:
    """The moves that bring a support to one qubit."""
    return np.int64(costs.table[row_of(support, costs) + COST])  # type: ignore[return-value]


@helper
def _tree_cost(support: np.uint64, costs: Costs) -> int:
    costs.word[0] = support
    return remembered_cost(costs.word, costs.wiring, costs.memo)


@helper
def row_of(support: np.uint64, costs: Costs) -> np.uint64:
    """Where the row of a support starts in ``costs.table``."""
    row = _ROW_WORDS * (support * costs.multiplier >> costs.shift)
    if costs.table[row + SUPPORT] != support:
        fill(row, support, costs)
    return row


@subroutine
def fill(row: np.uint64, support: np.uint64, costs: Costs) -> None:
    """Gives a row of the table to a support."""
    costs.word[0] = support
    cost = max(0, popcount(support) - 1) + 2 * connect(costs.word, costs.wiring)
    tree, near, rest = costs.word[0], support, support
    downhill = tree & ~support
    while rest:
        qubit = lowest_bit(rest)
        near, rest = near | costs.neighbours[qubit], rest & (rest - ONE)
        # Leaving the tree is a gain where the rest holds together without this qubit.
        around = costs.neighbours[qubit] & tree
        if around and not around & (around - ONE) & ~costs.neighbours[lowest_bit(around)]:
            downhill |= ONE << np.uint64(qubit)
    if costs.has_shortcuts and cost:
        downhill = ZERO
        while near:
            bit, near = near & (ZERO - near), near & (near - ONE)
            downhill |= bit if _tree_cost(support ^ bit, costs) < cost else ZERO
    costs.table[row + SUPPORT], costs.table[row + DOWNHILL] = support, downhill
    costs.table[row + COST] = cost
