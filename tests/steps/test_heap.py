"""The kernels' heap, against sorting."""

import numpy as np
from hypothesis import given
from numba import njit

from tests.helpers import seeds
from transpiler_passes.steps.heap import pop, push

pushed = njit(lambda heap, size, entry: push(heap, size, entry))
popped = njit(lambda heap, size: pop(heap, size))


@given(seeds)
def test_the_least_entry_is_always_first(random):
    heap = np.zeros((100, 3))
    entries = []
    for _ in range(100):
        if entries and random.random() < 0.4:
            assert tuple(heap[0]) == min(entries)
            assert popped(heap, len(entries)) == len(entries) - 1
            entries.remove(min(entries))
        else:
            entries.append(tuple(random.integers(3, size=3).astype(float)))
            assert pushed(heap, len(entries) - 1, entries[-1]) == len(entries)
    assert sorted(map(tuple, heap[: len(entries)])) == sorted(entries)
