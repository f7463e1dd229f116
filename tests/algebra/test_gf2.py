import numpy as np
import pytest
from hypothesis import given

from qiskit_tt_mappers.algebra import bits, gf2
from tests.helpers import seeds


@given(seeds)
def test_null_space_is_whole_and_orthogonal(random):
    rows = bits.to_ints(bits.pack(random.random((5, 9)) < 0.5))
    solutions = [vector for vector in range(512) if not gf2.products(rows, vector)]
    span = gf2.Span(gf2.null_space(rows, 9))
    assert 1 << len(span.basis) == len(solutions) and all(vector in span for vector in solutions)


@given(seeds)
def test_products_transposes_and_inverses_match_numpy(random):
    lower, upper = (
        np.tril(random.integers(2, size=(70, 70)), -1) + np.eye(70, dtype=int) for _ in "lu"
    )
    matrix, vector = lower @ upper.T % 2 == 1, random.integers(2, size=70)
    rows, mask = bits.to_ints(bits.pack(matrix)), bits.mask_of(np.flatnonzero(vector))
    assert gf2.products(rows, mask) == bits.mask_of(np.flatnonzero(matrix @ vector % 2))
    assert gf2.transpose(rows, 70) == bits.to_ints(bits.pack(matrix.T))
    assert (gf2.invert(matrix).astype(int) @ matrix % 2 == np.eye(70)).all()


def test_a_dependent_set_is_told():
    span = gf2.Span([0b011, 0b110, 0b101])
    assert span.basis == [0b011, 0b110] and span.coordinates(0b101) == 0b11
    with pytest.raises(ValueError, match="outside"):
        span.coordinates(1)
    with pytest.raises(ValueError, match="rank is 1"):
        gf2.invert(np.ones((2, 2), bool))
