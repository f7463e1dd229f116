"""Keeping the lowest of many keys, each of which is score·2³² + code.

Keys gather in a buffer, in rising order of code. When it fills, counting them by bucket finds a
bound that enough of them lie under, and later keys must beat that bound. Nothing here branches on a
key, which a heap would do several times for each.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import helper, subroutine

CODE_BITS = 32
_MAX_BUCKET_BITS = 11
"""More buckets need fewer passes, and leave the first cache."""


class Shortlist(NamedTuple):
    """A buffer for finding the ``wanted`` lowest keys."""

    wanted: int
    keys: Array
    spare: Array
    counts: Array
    bucket_bits: int

    @classmethod
    def of(cls, wanted: int, burst: int) -> "Shortlist":
        """For keys that come at most ``burst`` at a time between calls of ``thin_out``."""
        bits = min(_MAX_BUCKET_BITS, max(4, wanted.bit_length()))
        keys, spare = np.empty((2, 2 * wanted + burst), np.int64)
        return cls(wanted, keys, spare, np.empty(1 << bits, np.int32), bits)


@helper
def _range_of(keys: Array, size: int) -> tuple[int, int]:
    low = high = keys[0]
    for k in range(size):
        low, high = min(low, keys[k]), max(high, keys[k])
    return low, high


@subroutine
def thin_out(shortlist: Shortlist, size: int) -> tuple[int, int]:
    """Drops most keys beyond the wanted ones. Returns how many are left, and a bound above them."""
    keys, counts, wanted = shortlist.keys, shortlist.counts, shortlist.wanted
    low, high = _range_of(keys, size)
    below, kept = 0, size
    while kept > wanted + wanted // 4:
        shift = 0
        while (high - low) >> shift >= len(counts):
            shift += 1
        counts[:] = 0
        for k in range(size):
            counts[np.uint64((keys[k] - low) >> shift) & np.uint64(len(counts) - 1)] += (
                low <= keys[k]
            ) & (keys[k] <= high)
        bucket = 0
        while below + counts[bucket] < wanted:
            below, bucket = below + counts[bucket], bucket + 1
        low, kept = low + (bucket << shift), below + counts[bucket]
        high = min(high, low + (1 << shift) - 1)
    kept = 0
    for k in range(size):
        keys[np.uint64(kept)] = keys[k]
        kept += keys[k] <= high
    return kept, high + 1


@subroutine
def put_in_order(shortlist: Shortlist, size: int) -> int:
    """Sorts the wanted keys to the front, stably on each digit of the score. Returns how many."""
    if size > shortlist.wanted + shortlist.wanted // 4:
        size = thin_out(shortlist, size)[0]
    keys, spare, counts = shortlist.keys, shortlist.spare, shortlist.counts
    low, high = _range_of(keys, size)
    low, shift, last = low >> CODE_BITS << CODE_BITS, CODE_BITS, np.uint64(len(counts) - 1)
    while size and shift < 63 and (high - low) >> shift:
        counts[:] = 0
        for k in range(size):
            counts[np.uint64((keys[k] - low) >> shift) & last] += 1
        first = 0
        for digit in range(len(counts)):
            counts[digit], first = first, first + counts[digit]
        for k in range(size):
            bucket = np.uint64((keys[k] - low) >> shift) & last
            spare[np.uint32(counts[bucket])] = keys[k]
            counts[bucket] += 1
        for k in range(size):
            keys[k] = spare[k]
        shift += shortlist.bucket_bits
    return min(size, shortlist.wanted)
