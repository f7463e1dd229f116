import numpy as np
import pytest
from qiskit.quantum_info import PauliList, StabilizerState
from qiskit_nature.second_q.hamiltonians.lattices import (
    HexagonalLattice,
    SquareLattice,
)
from qiskit_nature.second_q.operators import MajoranaOp

from qiskit_tt_mappers import CompactMapper

LARGE = [
    (SquareLattice(20, 20), False),
    (SquareLattice(20, 20), True),
    (SquareLattice(6, 4), True),
    (SquareLattice(7, 12), False),
    (HexagonalLattice(5, 6), False),
    (HexagonalLattice(4, 3), False),
]


@pytest.mark.parametrize(("lattice", "even"), LARGE)
def test_the_algebra_holds_on_large_lattices(lattice, even):
    mapper = CompactMapper(lattice, even_sector=even)
    edges = [(a, b) for a, b, _ in lattice.weighted_edge_list if a != b]
    sets = [*map(set, edges), *({j} for j in range(mapper.num_modes))]
    operators = [mapper.edge_operator(*e) for e in edges] + [
        mapper.vertex_operator(j) for j in range(mapper.num_modes)
    ]
    paulis = PauliList([operator.paulis[0] for operator in operators])
    for k, pauli in enumerate(paulis):
        assert paulis.anticommutes(pauli).tolist() == [
            s != sets[k] and bool(s & sets[k]) for s in sets
        ]
    logicals = [operator for qubit in mapper.logical_qubits for operator in qubit.values()]
    assert all(paulis.commutes(s.paulis[0]).all() for s in [*mapper.stabilizers, *logicals])
    assert (paulis.x | paulis.z).sum(
        axis=1
    ).max() == 3 and mapper.num_qubits < 1.5 * mapper.num_modes
    state = StabilizerState(mapper.prepare([0, 5, 6, 9], mapper.num_modes))
    assert all(state.expectation_value(s) == 1 for s in mapper.stabilizers[::7])
    # Any closed walk is +1 in the code space: no face holds a flux.
    random = np.random.default_rng(0)
    for a, b, c in (random.permutation(mapper.num_modes)[:3] for _ in range(12)):
        pairs = [
            MajoranaOp({f"_{2 * i} _{2 * j}": 1}, 2 * mapper.num_modes)
            for i, j in ((a, b), (b, c), (c, a))
        ]
        first, second, third = mapper.map(pairs)
        assert state.expectation_value(first.dot(second).dot(third)) == 1
