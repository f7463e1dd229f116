import numpy as np
from hypothesis import given

from qiskit_tt_mappers.algebra.paulis import as_operator
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.algebra.weighted import amplitudes_of, by_flip, merged
from tests.helpers import seeds


@given(seeds)
def test_merged_groups_rebuild_the_matrix(random):
    rows = random.integers([4, 4, 2], size=(12, 3)).tolist()
    strings = [(PauliString(x, z).unsigned().turned(2 * k), random.normal()) for x, z, k in rows]
    matrix, states = np.zeros((4, 4), complex), np.arange(4, dtype=np.uint64)
    for flip, group in by_flip(merged(strings)).items():
        matrix[states ^ np.uint64(flip), states] = amplitudes_of(group, states)
    assert np.allclose(matrix, sum(w * as_operator(s, 2).to_matrix() for s, w in strings))


def test_opposite_strings_cancel():
    assert merged([(PauliString(x=1), 0.3), (PauliString(1, 0, 2), 0.3)]) == []
