"""Vectors inside kernels, against NumPy."""

import numpy as np
import pytest
from hypothesis import given
from numba import njit

from qiskit_tt_mappers.algebra.lanes import (
    LANES,
    bits_of,
    capped_sum,
    lanes_of,
    load,
    padded,
    popcounts,
    store,
    sum_of,
    truths_of,
    where,
    xor_of,
)
from tests.helpers import seeds


@njit
def worked(a, b, mask, out):
    x, y = load(a, 3), load(b, 0)
    store(out[0], 0, (x * y - (x ^ 5) + (y << 3 | x & 9)) >> 2)
    store(out[1], 0, where(truths_of(mask), popcounts(x), 77))
    return bits_of(x < y), bits_of((x == y) ^ (x > 100)), xor_of(x)


@njit
def summed(a, b, out):
    store(out, 0, lanes_of(capped_sum(load(a, 0), load(b, 0)), np.int32))
    return sum_of(load(out, 0))


def word_of(truths):
    return sum(int(truth) << k for k, truth in enumerate(truths))


@pytest.mark.parametrize("word", [np.uint16, np.uint64])
@given(seeds)
def test_unsigned_lanes_wrap_and_compare_as_arrays_do(word, random):
    a, b = random.integers(np.iinfo(word).max, size=(2, LANES + 3), dtype=word)
    a[3], a[4], truths = b[0], 7, random.random(LANES) < 0.5
    x, y, out = a[3:], b[:LANES], np.zeros((2, LANES), word)
    found = worked(a, b, np.uint64(word_of(truths)), out)
    assert found == (word_of(x < y), word_of((x == y) ^ (x > 100)), np.bitwise_xor.reduce(x))
    assert out[0].tolist() == ((x * y - (x ^ 5) + (y << 3 | x & 9)) >> 2).tolist()
    assert out[1].tolist() == np.where(truths, np.bitwise_count(x), 77).tolist()


@given(seeds)
def test_a_capped_sum_stops_at_the_range_and_keeps_its_sign_when_widened(random):
    (a, b), out = random.integers(-32768, 32768, (2, LANES)), np.zeros(LANES, np.int32)
    assert summed(a.astype(np.int16), b.astype(np.int16), out) == out.sum()
    assert out.tolist() == np.clip(a + b, -32768, 32767).tolist()


def test_padding_fills_whole_lanes():
    assert [padded(count) for count in (0, 1, 16, 17)] == [0, 16, 16, 32]
