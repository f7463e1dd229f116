"""The sites and bonds of lattices by name, numbered as in Nature, and a magnetic field on them.

Positions are in units in which a unit cell has the area 1. Axis 0 counts rows, and axis 1 columns.
"""

import cmath
import math
from typing import NamedTuple

import rustworkx as rx

from qiskit_tt_mappers.devices.graph import Edge, edge_of

LATTICES = ("square", "triangular", "hexagonal", "kagome")

Point = tuple[float, float]
_ROUNDING = 1e-9
"""A phase this near to a multiple of π/2, in radians, is that multiple. So π gives a real −1."""
_HEXAGON_AREA = 1.5 * math.sqrt(3)


class _UnitCell(NamedTuple):
    """Each site's position, and the bonds (site, other site, rows, columns to the other's cell)."""

    positions: list[Point]
    bonds: list[tuple[int, int, int, int]]


_UNIT_CELLS = {
    "square": _UnitCell(positions=[(0, 0)], bonds=[(0, 0, 1, 0), (0, 0, 0, 1)]),
    "triangular": _UnitCell(positions=[(0, 0)], bonds=[(0, 0, 1, 0), (0, 0, 0, 1), (0, 0, 1, 1)]),
    "kagome": _UnitCell(
        positions=[(0, 0), (0.5, 0), (0, 0.5)],
        bonds=[(0, 1, 0, 0), (1, 2, 0, 0), (2, 0, 0, 0), (1, 0, 1, 0), (2, 0, 0, 1), (2, 1, -1, 1)],
    ),
}


class Bond(NamedTuple):
    """A bond from site ``a`` to site ``b``.

    Attributes:
        a: The first site.
        b: The second.
        windings: How often it crosses the periodic boundary of each axis, with its direction.
    """

    a: int
    b: int
    windings: tuple[int, int] = (0, 0)


class SiteGraph(NamedTuple):
    """A lattice.

    Attributes:
        shape: Its rows and columns of unit cells.
        wraps: Whether each axis is periodic.
        positions: Of each site.
        bonds: Each once.
    """

    shape: tuple[int, int]
    wraps: tuple[bool, bool]
    positions: list[Point]
    bonds: list[Bond]

    @property
    def num_sites(self) -> int:
        """The number of sites."""
        return len(self.positions)

    @property
    def edges(self) -> list[Edge]:
        """The pairs of neighbouring sites, in rising order."""
        return sorted(edge_of(bond.a, bond.b) for bond in self.bonds)

    @property
    def centre(self) -> int:
        """The site that is nearest to the middle. Of several, it is the first."""
        middle = [sum(axis) / self.num_sites for axis in zip(*self.positions, strict=True)]
        distances = [round(math.dist(position, middle), 9) for position in self.positions]
        return distances.index(min(distances))

    @property
    def sublattices(self) -> list[int]:
        """For each site, the parity of its distance from site 0."""
        graph: rx.PyGraph = rx.PyGraph()
        graph.add_nodes_from(range(self.num_sites))
        graph.add_edges_from_no_data(self.edges)
        parities = [0] * self.num_sites
        for distance, sites in enumerate(rx.bfs_layers(graph, [0])):
            for site in sites:
                parities[site] = distance % 2
        return parities


def site_graph(lattice: str, rows: int, columns: int, periodic: tuple[bool, bool]) -> SiteGraph:
    """A lattice of rows × columns unit cells. A square one wraps only sides longer than two."""
    shape = (rows, columns)
    too_short = any(wraps and side < 3 for wraps, side in zip(periodic, shape, strict=True))
    if (lattice == "hexagonal" and any(periodic)) or (lattice != "square" and too_short):
        raise ValueError(
            f"there is no periodic {rows}×{columns} {lattice} lattice by name: it takes a "
            "triangular or kagome one with at least 3 cells along each periodic axis. Build others "
            "as a FermionicOp."
        )
    if lattice == "hexagonal":
        return _honeycomb(rows, columns)
    wraps = (periodic[0] and rows > 2, periodic[1] and columns > 2)
    cell = _UNIT_CELLS[lattice]
    positions: list[Point] = []
    bonds = []
    for column in range(columns):
        for row in range(rows):
            first_site = len(positions)
            positions += [(row + x, column + y) for x, y in cell.positions]
            for site, other, down, right in cell.bonds:
                row_winding, other_row = divmod(row + down, rows)
                column_winding, other_column = divmod(column + right, columns)
                if (row_winding and not wraps[0]) or (column_winding and not wraps[1]):
                    continue
                other += len(cell.positions) * (other_row + rows * other_column)
                bonds.append(Bond(first_site + site, other, (row_winding, column_winding)))
    return SiteGraph(shape=shape, wraps=wraps, positions=positions, bonds=bonds)


def _honeycomb(rows: int, columns: int) -> SiteGraph:
    graph = rx.generators.hexagonal_lattice_graph(
        rows, columns, multigraph=False, with_positions=True
    )
    scale = 1 / math.sqrt(_HEXAGON_AREA)
    return SiteGraph(
        shape=(rows, columns),
        wraps=(False, False),
        positions=[(scale * y, scale * x) for x, y in graph.nodes()],
        bonds=[Bond(a, b) for a, b in graph.edge_list()],
    )


def peierls_factors(
    graph: SiteGraph, flux: float, twist: tuple[float, float]
) -> dict[Edge, complex]:
    """For each edge (i, j) with i < j, the factor of a†(j)·a(i) in a magnetic field.

    A particle gains the phase ``flux`` round a unit cell, first along axis 0 and then along axis 1,
    or round the lattice if that is a ring. It gains ``twist[k]`` across the boundary of axis k.
    The gauge is Landau's: the vector potential is (0, flux·x).
    """
    rows, columns = graph.shape
    if any(phase and not wraps for phase, wraps in zip(twist, graph.wraps, strict=True)):
        raise ValueError("a twist is a phase at a periodic boundary, but that axis is open.")
    if flux and len(graph.bonds) < graph.num_sites:
        raise ValueError("a flux needs a ring or a plane: an open chain has no loop to hold it.")
    if any(graph.wraps) and min(graph.shape) == 1 and len(graph.bonds) == graph.num_sites:
        twist = (twist[0] + flux, twist[1] + flux)  # Only one axis of a ring has a boundary.
        flux = 0.0
    if all(graph.wraps) and abs(math.remainder(flux * rows * columns, math.tau)) > _ROUNDING:
        raise ValueError(
            f"the flux through a whole torus is a multiple of 2π, so on {rows}×{columns} cells the "
            f"flux must be a multiple of 2π/{rows * columns}, not {flux:g}."
        )
    factors = {}
    for a, b, (row_winding, column_winding) in graph.bonds:
        x, y = graph.positions[a]
        end_x = graph.positions[b][0] + row_winding * rows
        end_y = graph.positions[b][1] + column_winding * columns
        phase = flux * (x + end_x) / 2 * (end_y - y)
        phase -= flux * row_winding * rows * end_y  # The change of gauge that takes x back.
        phase += row_winding * twist[0] + column_winding * twist[1]
        factors[edge_of(a, b)] = _unit_number(phase if a < b else -phase)
    return dict(sorted(factors.items()))


def _unit_number(phase: float) -> complex:
    """exp(i·phase), exactly where that is ±1 or ±i."""
    quarters = round(2 * phase / math.pi)
    if abs(phase - quarters * math.pi / 2) <= _ROUNDING:
        return (1, 1j, -1, -1j)[quarters % 4]
    return cmath.exp(1j * phase)
