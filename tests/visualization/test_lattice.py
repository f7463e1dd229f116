import pytest
from qiskit_nature.second_q.hamiltonians.lattices import HexagonalLattice, SquareLattice

from qiskit_tt_mappers import (
    CompactMapper,
    visualization,
)
from tests.visualization.figures import texts


@pytest.mark.parametrize("lattice", [SquareLattice(4, 4), HexagonalLattice(2, 3)])
def test_a_lattice_shows_every_qubit(lattice):
    mapper = CompactMapper(lattice)
    assert list(map(int, texts(visualization.draw_lattice(mapper)))) == list(
        range(mapper.num_qubits)
    )
