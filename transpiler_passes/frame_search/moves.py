"""The moves of a graph, in blocks that the beam scores at once, with a coupler in each lane."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.lanes import LANES
from qiskit_tt_mappers.devices.graph import Edge
from transpiler_passes.frame_search.beam_state import PLANE_QUBITS

KINDS = 9
"""The moves C(σ, τ) on one coupler. That of the letters 1 to 3 is of the kind 3σ + τ − 4."""
FAN = KINDS * LANES
"""The moves of one block."""


class MoveTable(NamedTuple):
    """The move of some kind on the k-th coupler of a block has the code 144·block + 16·kind + k.

    Attributes:
        shifts: For each block and end, of shape (blocks, 2), the first of 16 qubits that hold that
            end of all its couplers.
        ends: For each block, end and lane, flattened, the bit of the qubit among those 16. A lane
            with no coupler holds 0.
        rows: For each code, its move (a, σ, b, τ).
        code_bits: The bits of the largest code.
    """

    shifts: Array
    ends: Array
    rows: Array
    code_bits: int


@lru_cache(maxsize=64)
def move_table(couplers: tuple[Edge, ...]) -> MoveTable:
    """The table for a graph with these couplers."""
    blocks = _blocks(couplers)
    shifts = np.array([np.min(block, axis=0) for block in blocks], np.uint64)
    ends = np.zeros((len(blocks), 2, LANES), np.uint16)
    rows = np.zeros((len(blocks), 3, 3, LANES, 4), np.int64)
    rows[..., 1] = np.arange(1, 4).reshape(3, 1, 1)
    rows[..., 3] = np.arange(1, 4).reshape(3, 1)
    for number, block in enumerate(blocks):
        qubits = np.array(block)
        ends[number, :, : len(block)] = 1 << (qubits - qubits.min(axis=0)).T
        rows[number, :, :, : len(block), ::2] = qubits
    return MoveTable(
        shifts=shifts,
        ends=ends.ravel(),
        rows=rows.reshape(-1, 4),
        code_bits=(FAN * len(blocks) - 1).bit_length(),
    )


def _blocks(couplers: tuple[Edge, ...]) -> list[list[Edge]]:
    """Groups of up to 16 couplers, whose first ends lie among 16 qubits, as do their second."""
    blocks = []
    waiting = list(couplers)
    while waiting:
        lowest_first = min(a for a, _ in waiting)
        near = [(a, b) for a, b in waiting if a < lowest_first + PLANE_QUBITS]
        lowest_second = min(b for _, b in near)
        block = [(a, b) for a, b in near if b < lowest_second + PLANE_QUBITS][:LANES]
        blocks.append(block)
        taken = set(block)
        waiting = [coupler for coupler in waiting if coupler not in taken]
    return blocks
