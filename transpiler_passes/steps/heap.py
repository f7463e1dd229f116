"""A binary heap of triples in the first rows of an array, for kernels that allocate nothing.

Numba's ``heapq`` needs lists, which take a second more to compile.
"""

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import helper, subroutine

Entry = tuple[float, float, float]


@helper
def _entry(heap: Array, place: int) -> Entry:
    return heap[place, 0], heap[place, 1], heap[place, 2]


@helper
def _write(heap: Array, place: int, entry: Entry) -> None:
    heap[place, 0], heap[place, 1], heap[place, 2] = entry


@subroutine
def push(heap: Array, size: int, entry: Entry) -> int:
    """Adds an entry to a heap of this size, and returns the new size."""
    place = size
    while place and entry < _entry(heap, (place - 1) >> 1):
        parent = (place - 1) >> 1
        _write(heap, place, _entry(heap, parent))
        place = parent
    _write(heap, place, entry)
    return size + 1


@helper
def pop(heap: Array, size: int) -> int:
    """Removes the least entry, which is the first row, and returns the new size."""
    size -= 1
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and _entry(heap, child + 1) < _entry(heap, child):
            child += 1
        _write(heap, place, _entry(heap, child))
        place = child
    push(heap, place, _entry(heap, size))  # The last entry rises from the leaf that is now free.
    return size
