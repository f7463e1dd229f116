"""The lowest keys, against NumPy's sort."""

import numpy as np
import pytest
from hypothesis import given
from numba import njit

from tests.helpers import seeds
from transpiler_passes.frame_search.shortlist import CODE_BITS, Shortlist, put_in_order, thin_out

thinned = njit(lambda shortlist, size: thin_out(shortlist, size))
ordered = njit(lambda shortlist, size: put_in_order(shortlist, size))


@pytest.mark.parametrize("spread", [1, 40, 1 << 29])
@given(seeds)
def test_the_lowest_keys_come_out_in_order_whatever_the_ties(spread, random):
    wanted, count = map(int, random.integers(1, (300, 2000)))
    keys = random.integers(-spread, spread, count) << CODE_BITS | np.arange(count)
    shortlist, size, bound = Shortlist.of(wanted, 1), 0, np.inf
    for key in keys.tolist():
        if key < bound:
            shortlist.keys[size], size = key, size + 1
        if size >= 2 * wanted:
            size, bound = thinned(shortlist, size)
    found = shortlist.keys[: ordered(shortlist, size)]
    assert found.tolist() == np.sort(keys)[:wanted].tolist()
