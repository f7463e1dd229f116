"""Generators as rotations, against Nature's Jordan-Wigner."""

import numpy as np
from hypothesis import given

from qiskit_tt_mappers import TernaryTreeMapper
from tests.helpers import (
    jw,
    random_ansatz,
    seeds,
)
from tests.strings import (
    matrix,
)
from transpiler_passes.steps.rotations import live_generators, mapped_generators


@given(seeds)
def test_mapped_generators_are_natures_images(random):
    ansatz, generators = random_ansatz(random, 4, 3)
    rows = mapped_generators(ansatz.terms, TernaryTreeMapper("jordan_wigner").encoding(4))
    for row, generator in zip(rows, generators, strict=True):
        assert np.allclose(sum(w * matrix(s, 4) for s, w in row), jw(generator, 4).to_matrix())
    assert [bool(row) for row in live_generators(ansatz.with_angles([0.1, 0, 2]))] == [
        True,
        False,
        True,
    ]
