import numpy as np
import pytest

from qiskit_tt_mappers import Encoding, SierpinskiMapper, TableMapper
from tests.helpers import is_zero, jw, random_operator

LABELS = ["IIX", "IIY", "IXZ", "IYZ", "XZZ", "YZZ"]


def test_jordan_wigners_table_maps_as_nature_does():
    operator = random_operator(np.random.default_rng(0), 3)
    assert is_zero(TableMapper(Encoding.from_labels(LABELS)).map(operator) - jw(operator, 3))


def test_each_size_is_built_once_and_must_be_given():
    mapper = SierpinskiMapper()
    assert mapper.encoding(3) is mapper.encoding(3) and mapper.encoding(4).num_modes == 4
    with pytest.raises(TypeError, match="number of modes"):
        mapper.encoding()


def test_a_table_must_be_an_encoding():
    with pytest.raises(TypeError, match="not list"):
        TableMapper(LABELS)
