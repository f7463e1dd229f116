import numpy as np
import pytest
from qiskit.primitives import BitArray
from qiskit_nature.second_q.operators import BosonicOp

from qiskit_tt_mappers import LinearMapper, TernaryTreeMapper


def test_decoding_keeps_the_shape_and_inverts_the_matrix():
    occupations = np.random.default_rng(0).random((2, 3, 5, 11)) < 0.5
    readings = BitArray.from_bool_array(occupations.cumsum(axis=-1) % 2 == 1, order="little")
    decoded = LinearMapper(np.tril(np.ones((11, 11), bool))).decode(readings, 11)
    assert decoded == BitArray.from_bool_array(occupations, order="little")


def test_the_code_serves_the_modes_or_is_refused():
    assert TernaryTreeMapper().code(5).num_modes == 5
    assert LinearMapper.fenwick(4).code(3).num_modes == 4
    with pytest.raises(ValueError, match="this mapper has 4"):
        LinearMapper.fenwick(4).code(5)


def test_other_types_are_named():
    with pytest.raises(TypeError, match="BosonicOp"):
        TernaryTreeMapper().map(BosonicOp({"+_0": 1}))
    with pytest.raises(TypeError, match="from_counts"):
        TernaryTreeMapper().decode({"01": 3}, 2)
