import numpy as np
import pytest
from qiskit.quantum_info import Clifford, PauliList
from qiskit_nature.second_q.hamiltonians.lattices import (
    HexagonalLattice,
    SquareLattice,
)

from qiskit_tt_mappers import CompactMapper
from tests.encodings.compact.lattices import hexagonal_torus, square


@pytest.mark.parametrize("kind", [SquareLattice, HexagonalLattice])
def test_preparation_depth_is_linear_in_the_side(kind):
    for side in (4, 9, 20):
        mapper = CompactMapper(kind(side, side))
        assert (
            mapper.prepare([], mapper.num_modes).depth(lambda gate: len(gate.qubits) == 2)
            <= 3 * side
        )


@pytest.mark.parametrize("side", [4, 10, 20])
def test_periodic_lattices_are_prepared_in_linear_depth_too(side):
    for lattice in (
        square(side, side, "pp"),
        square(side, side, "po"),
        hexagonal_torus(side, side),
    ):
        mapper = CompactMapper(lattice)
        circuit = mapper.prepare([3], mapper.num_modes)
        assert circuit.depth(lambda gate: len(gate.qubits) == 2) <= 8 * side
        checks = [*mapper.stabilizers, -mapper.vertex_operator(3), mapper.vertex_operator(0)]
        before = PauliList([check.paulis[0] for check in checks]).evolve(Clifford(circuit))
        assert not before.x.any()
        assert np.allclose((-1j) ** before.phase, [check.coeffs[0] for check in checks])
