import numpy as np
import pytest
from qiskit.primitives import BitArray

from qiskit_tt_mappers.mappers.samples import convert_samples, sample_rows


def test_rows_start_at_bit_zero():
    samples = BitArray.from_samples(["1000000011"], 10)
    assert np.flatnonzero(sample_rows(samples, 10)).tolist() == [0, 1, 9]


def test_a_conversion_keeps_the_shape_and_may_change_the_width():
    rows = np.random.default_rng(0).random((2, 5, 11)) < 0.5
    samples = BitArray.from_bool_array(rows, order="little")
    assert convert_samples(samples, 11, lambda rows: rows[:, [9, 0]]) == samples.slice_bits([9, 0])
    with pytest.raises(ValueError, match="11 bits, but 12"):
        convert_samples(samples, 12, np.invert)
