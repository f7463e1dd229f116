import numpy as np
import pytest
from hypothesis import given
from qiskit_nature.second_q import mappers
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import TernaryTreeMapper
from tests.helpers import (
    is_zero,
    random_operator,
    random_tree,
    seeds,
)


@given(seeds)
def test_the_real_variant_has_real_ladder_operators(random):
    mapper = TernaryTreeMapper(random_tree(random, 5), real=True)
    assert mapper.encoding().preserves_fock
    assert not any(
        mapper.map(FermionicOp({f"+_{j}": 1}, 5)).to_matrix().imag.any() for j in range(5)
    )


@pytest.mark.parametrize(
    ("preset", "theirs"),
    [("parity", mappers.ParityMapper), ("bravyi_kitaev", mappers.BravyiKitaevMapper)],
)
@pytest.mark.parametrize("size", [4, 7, 8])
def test_presets_equal_natures_mappers(preset, theirs, size):
    operator = random_operator(np.random.default_rng(size), size)
    assert is_zero(TernaryTreeMapper(preset).map(operator) - theirs().map(operator))
