"""Encodings |f⟩ → |Gf⟩ for an invertible matrix G over GF(2) (arXiv:2409.04348)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qiskit_tt_mappers.algebra import bits, gf2
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.majoranas import check_num_modes
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.encodings.encoding import Encoding

Forest = list[int | None]
"""The parent of each node."""


def check_matrix(matrix: Any) -> Array:
    """A read-only boolean copy of a square matrix of zeros and ones.

    Args:
        matrix: An array, or nested lists.

    Returns:
        The copy.

    Raises:
        ValueError: The matrix is empty, too large, not square or not binary.
    """
    array = np.asarray(matrix)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(f"the matrix must be square, but its shape is {array.shape}.")
    check_num_modes(len(array))
    if not ((array == 0) | (array == 1)).all():
        raise ValueError("the matrix must hold only zeros and ones.")
    copy = array.astype(bool)
    copy.flags.writeable = False
    return copy


def linear_encoding(matrix: Array) -> Encoding:
    """γ(2j) → Z(parity set)·X(update set) and γ(2j+1) → −i·Z(remainder set)·X(update set).

    Args:
        matrix: The boolean matrix G of |f⟩ → |Gf⟩.

    Returns:
        Its encoding, which preserves Fock states.

    Raises:
        ValueError: G is not invertible over GF(2).
    """
    updates = bits.to_ints(bits.pack(matrix.T))
    flips = bits.to_ints(bits.pack(gf2.invert(matrix)))
    strings, parity = [], 0
    for update, flip in zip(updates, flips, strict=True):
        strings += [PauliString(update, parity, 0), PauliString(update, parity ^ flip, 1)]
        parity ^= flip
    return Encoding.from_strings(strings)


def forest_matrix(parents: Sequence[int | None]) -> Array:
    """The matrix in which each qubit holds the parity of its subtree.

    Args:
        parents: The parent of each node, or None for a root.

    Returns:
        A square boolean array, for ``linear_encoding``.
    """
    matrix = np.zeros((len(parents), len(parents)), bool)
    for mode in range(len(parents)):
        node: int | None = mode
        while node is not None:
            matrix[node, mode] = True
            node = parents[node]
    return matrix


def fenwick_matrix(num_modes: int) -> Array:
    """The matrix of the Fenwick tree; for a power of two, that of Bravyi-Kitaev.

    Args:
        num_modes: The number of nodes.

    Returns:
        A square boolean array, for ``linear_encoding``.

    Raises:
        ValueError: ``num_modes`` is not from 1 to 16,384.
    """
    parents: Forest = [None] * check_num_modes(num_modes)

    def connect(start: int, end: int) -> None:
        if start != end:
            middle = (start + end) // 2
            parents[middle] = end
            connect(start, middle)
            connect(middle + 1, end)

    connect(0, num_modes - 1)
    return forest_matrix(parents)
