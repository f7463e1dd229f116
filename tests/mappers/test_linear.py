import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.mappers import BravyiKitaevMapper, JordanWignerMapper, ParityMapper

from qiskit_tt_mappers import LinearMapper, SierpinskiMapper
from tests.helpers import is_zero, jw, random_operator


@pytest.mark.parametrize("seed", range(4))
def test_a_linear_mapper_is_jordan_wigner_with_its_basis_permuted(seed):
    random = np.random.default_rng(seed)
    lower, upper = (
        np.tril(random.integers(2, size=(4, 4)), -1) + np.eye(4, dtype=int) for _ in "lu"
    )
    matrix = (lower @ upper.T % 2)[random.permutation(4)]
    mapper, operator = LinearMapper(matrix), random_operator(random, 4)
    states = (np.arange(16)[:, None] >> np.arange(4) & 1) @ matrix.T % 2 @ (1 << np.arange(4))
    assert np.allclose(
        mapper.map(operator).to_matrix()[np.ix_(states, states)], jw(operator, 4).to_matrix()
    )
    assert Statevector(mapper.prepare([0, 2], 4)).probabilities()[states[5]] == 1
    inverse = np.round(np.linalg.inv(matrix) * np.linalg.det(matrix)).astype(int) % 2
    for mode in range(4):
        rows = (
            matrix[:, mode],
            inverse[mode],
            inverse[:mode].sum(0) % 2,
            inverse[: mode + 1].sum(0) % 2,
        )
        found = (mapper.update_set, mapper.flip_set, mapper.parity_set, mapper.remainder_set)
        assert [f(mode) for f in found] == [set(np.flatnonzero(row)) for row in rows]


def test_the_matrices_of_figure_ten_give_natures_mappings():
    operator = random_operator(np.random.default_rng(0), 16)
    for ours, natures in (
        (LinearMapper(np.eye(16, dtype=int)), JordanWignerMapper()),
        (LinearMapper.fenwick(16), BravyiKitaevMapper()),
        (LinearMapper(np.tri(16, dtype=int)), ParityMapper()),
    ):
        assert is_zero(ours.map(operator) - natures.map(operator))


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [([[1, 1], [1, 1]], "invertible"), ([[1, 0]], "square"), ([[2]], "zeros and ones")],
)
def test_bad_matrices_are_refused(matrix, cause):
    with pytest.raises(ValueError, match=cause):
        LinearMapper(matrix)


def test_the_sets_of_a_mode_meet_as_lemma_7_2_says():
    mapper = LinearMapper(SierpinskiMapper().matrix(18))
    for mode in range(18):
        others = (mapper.flip_set(mode), mapper.parity_set(mode), mapper.remainder_set(mode))
        assert [len(mapper.update_set(mode) & other) % 2 for other in others] == [1, 0, 1]
