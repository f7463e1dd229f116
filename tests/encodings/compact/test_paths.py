import numpy as np
from qiskit.quantum_info import StabilizerState
from qiskit_nature.second_q.hamiltonians.lattices import (
    SquareLattice,
)
from qiskit_nature.second_q.operators import MajoranaOp

from qiskit_tt_mappers import CompactMapper


def test_the_kernel_matches_a_plain_product_of_single_majoranas():
    mapper, random = CompactMapper(SquareLattice(5, 8), True), np.random.default_rng(0)
    state = StabilizerState(mapper.prepare([], 80))
    for count in (1, 2, 3, 4, 5, 6, 7, 8) * 2:
        indices = sorted(random.permutation(160)[:count])
        rest = mapper.map(MajoranaOp({" ".join(f"_{k}" for k in indices): 1}, 160))
        for k in indices[::-1]:
            rest = rest.dot(mapper.map(MajoranaOp({f"_{k}": 1}, 160)))
        assert state.expectation_value(rest) == 1
