import numpy as np
import pytest
from qiskit_nature.second_q.hamiltonians.lattices import (
    HexagonalLattice,
    HyperCubicLattice,
    KagomeLattice,
    Lattice,
    LineLattice,
    SquareLattice,
    TriangularLattice,
)

from qiskit_tt_mappers import CompactMapper, load_mapper
from qiskit_tt_mappers.encodings.compact.shapes import shape_of
from tests.encodings.compact.lattices import hexagonal_torus, ring, square


@pytest.mark.parametrize(
    ("lattice", "name"),
    [
        (LineLattice(1), "1-site chain"),
        (ring(2), "2-site chain"),
        (ring(7), "7-site ring"),
        (square(1, 5, "pp"), "5-site ring"),
        (square(2, 6, "pp"), "2×6 square cylinder"),
        (square(4, 3, "po"), "4×3 square cylinder"),
        (square(4, 6, "pp"), "4×6 square torus"),
        (HyperCubicLattice((3, 2)), "3×2 square lattice"),
        (HexagonalLattice(2, 3), "2×3 hexagonal lattice"),
        (hexagonal_torus(3, 4), "3×4 hexagonal torus"),
    ],
)
def test_a_lattice_is_known_by_its_edges_alone_and_is_saved(lattice, name):
    bare = Lattice.from_adjacency_matrix(np.real(lattice.to_adjacency_matrix()))
    assert str(shape_of(lattice)) == str(shape_of(bare)) == name
    mapper = CompactMapper(lattice, True)
    loaded = load_mapper(mapper.to_dict())
    assert name in repr(loaded) and loaded.stabilizers == mapper.stabilizers


@pytest.mark.parametrize(
    ("lattice", "even", "error", "cause"),
    [
        (square(3, 4, "pp"), False, ValueError, "checkerboard.*odd periodic side.*open lattice"),
        (square(2, 5, "op"), False, ValueError, "checkerboard"),
        (LineLattice(4), True, ValueError, "leave even_sector out"),
        (SquareLattice(3, 4), True, ValueError, "two even sides"),
        (LineLattice(4097), False, ValueError, "4,096"),
        (TriangularLattice(3, 3), False, TypeError, "faces.*TriangularLattice"),
        (KagomeLattice(2, 2), False, TypeError, "KagomeLattice"),
        (HyperCubicLattice((2, 2, 3)), False, TypeError, "HyperCubicLattice"),
        ("square", False, TypeError, "not str"),
    ],
)
def test_refusals_say_why(lattice, even, error, cause):
    with pytest.raises(error, match=cause):
        CompactMapper(lattice, even_sector=even)


@pytest.mark.parametrize("shape", [[1, 4], [3, 3], [0, 2], [10**6, 2]])
def test_a_file_of_an_impossible_torus_is_refused(shape):
    with pytest.raises(ValueError):
        load_mapper(CompactMapper(hexagonal_torus(3, 2)).to_dict() | {"shape": shape})
