import pytest
from qiskit_nature.second_q.hamiltonians.lattices import HexagonalLattice

from tests.evolutions import compiled_on, disordered, grid_edges

HEXAGONS = [(a, b) for a, b, _ in HexagonalLattice(1, 2).weighted_edge_list if a != b]
TORUS = grid_edges(4, 4) + [(k, k + 12) for k in range(4)] + [(k, k + 3) for k in range(0, 16, 4)]


@pytest.mark.parametrize(
    ("edges", "spins", "name"),
    [
        (grid_edges(3, 4), 2, "square lattice"),
        (grid_edges(3, 3)[1:], 1, "3×3 square lattice"),
        (grid_edges(3, 3, ((0, 1), (1, 0), (1, 1))), 1, "3×3 square lattice"),
        (HEXAGONS, 1, "hexagonal lattice"),
        (TORUS, 1, "square torus"),
        ([(k, (k + 1) % 5) for k in range(5)], 2, "5-site ring"),
    ],
)
def test_the_lattice_is_recognised_under_any_numbering(edges, spins, name):
    compiled = compiled_on("full:32", disordered(edges, spins, phases=True), method="compact")
    assert name in repr(compiled.mapper)


def test_a_star_has_no_compact_code():
    with pytest.raises(ValueError, match="no such lattice"):
        compiled_on("full:12", disordered([(0, k) for k in range(1, 6)], 1), method="compact")
