from itertools import combinations

import pytest
from qiskit.quantum_info import StabilizerState, Statevector
from qiskit_nature.second_q.hamiltonians.lattices import (
    SquareLattice,
)
from qiskit_nature.second_q.operators import MajoranaOp

from qiskit_tt_mappers import CompactMapper
from tests.helpers import is_zero


def test_corner_majoranas_and_the_logical_qubit():
    mapper = CompactMapper(SquareLattice(4, 4))
    corners, [logical] = mapper.corner_majoranas, mapper.logical_qubits
    assert list(corners) == [0, 3, 12, 15] and corners[0] == mapper.map(MajoranaOp({"_0": 1}, 32))
    assert is_zero(logical["X"].dot(logical["Y"]) - 1j * logical["Z"])
    assert all(corners[0].paulis[0].commutes(op.paulis[0]) for op in logical.values())
    assert StabilizerState(mapper.prepare([3], 16)).expectation_value(logical["Z"]) == 1


@pytest.mark.parametrize("even", [False, True])
def test_two_by_two_with_two_modes_filled(even):
    mapper = CompactMapper(SquareLattice(2, 2), even_sector=even)
    for filled in combinations(range(4), 2):
        state = Statevector(mapper.prepare(filled, 4))
        assert [
            state.expectation_value(mapper.vertex_operator(j)) for j in range(4)
        ] == pytest.approx([1 - 2 * (j in filled) for j in range(4)])
        assert state.expectation_value(mapper.penalty()) == pytest.approx(0)
