"""Periodic lattices, as Nature and rustworkx build them."""

import rustworkx
from qiskit_nature.second_q.hamiltonians.lattices import (
    BoundaryCondition,
    Lattice,
    LineLattice,
    SquareLattice,
)

BOUNDARIES = {"o": BoundaryCondition.OPEN, "p": BoundaryCondition.PERIODIC}


def ring(size):
    return LineLattice(size, boundary_condition=BoundaryCondition.PERIODIC)


def square(rows, columns, ends):
    return SquareLattice(rows, columns, boundary_condition=tuple(BOUNDARIES[end] for end in ends))


def hexagonal_torus(rows, columns):
    graph = rustworkx.generators.hexagonal_lattice_graph(rows, columns, False, periodic=True)
    return Lattice(graph)
