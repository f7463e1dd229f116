"""The one bit-packing: bit j of a row is bit j % 64 of word j // 64, or bit j of an ``int``."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from qiskit_tt_mappers.algebra.kernel import kernel

Array = NDArray[Any]
ONE = np.uint64(1)
ZERO = np.uint64(0)


def num_words(num_bits: int) -> int:
    """Words in a row of this many bits; at least one.

    Args:
        num_bits: The length of the row.

    Returns:
        The number of 64-bit words.
    """
    return max(1, (num_bits + 63) // 64)


def pack(rows: Array) -> Array:
    """Boolean rows as ``uint64`` rows.

    Args:
        rows: A boolean matrix.

    Returns:
        The rows, padded with zeros to whole words.
    """
    packed = np.zeros((len(rows), 8 * num_words(rows.shape[1])), np.uint8)
    packed[:, : (rows.shape[1] + 7) // 8] = np.packbits(rows, axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack(rows: Array, num_bits: int) -> Array:
    """``uint64`` rows as boolean rows.

    Args:
        rows: Packed rows.
        num_bits: The length of a row.

    Returns:
        A boolean matrix.
    """
    as_bytes = np.ascontiguousarray(rows).view(np.uint8)
    return np.unpackbits(as_bytes, axis=1, count=num_bits, bitorder="little").view(bool)


def to_ints(rows: Array) -> list[int]:
    """``uint64`` rows as integers.

    Args:
        rows: Packed rows.

    Returns:
        One integer for each row.
    """
    if rows.shape[1] == 1:
        return rows[:, 0].tolist()
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def from_ints(values: Iterable[int], num_bits: int) -> Array:
    """Integers as ``uint64`` rows.

    Args:
        values: Integers that are not negative.
        num_bits: The length of a row.

    Returns:
        One packed row for each.
    """
    words = num_words(num_bits)
    data = bytearray().join(value.to_bytes(8 * words, "little") for value in values)
    return np.frombuffer(data, np.uint64).reshape(-1, words)


def ones(value: int) -> Iterator[int]:
    """Positions of the set bits, lowest first.

    Args:
        value: An integer that is not negative.

    Yields:
        Each position.
    """
    while value:
        lowest = value & -value
        yield lowest.bit_length() - 1
        value ^= lowest


def mask_of(positions: Iterable[int]) -> int:
    """The integer with these distinct bits set.

    Args:
        positions: The bits, none of them twice.

    Returns:
        The mask.
    """
    return sum(1 << int(position) for position in positions)


def _count_ones(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.ctpop(arguments[0])


def _count_trailing_zeros(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], cgutils.false_bit)


def _popcount(_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), _count_ones


def _lowest_bit(_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), _count_trailing_zeros


# Single instructions, for use inside kernels only.
popcount: Any = intrinsic(_popcount)
lowest_bit: Any = intrinsic(_lowest_bit)


@kernel
def mix(word: np.uint64) -> np.uint64:
    """The SplitMix64 finaliser: a hash of one word.

    Args:
        word: The word.

    Returns:
        A word, each of whose bits depends on all of the given one's.
    """
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


GOLDEN = np.uint64(0x9E3779B97F4A7C15)
"""Adding this to a counter and mixing it gives the random words of every kernel."""
