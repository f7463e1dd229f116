"""The lattices that have a compact code, and which of them a given lattice is."""

from collections.abc import Iterator
from dataclasses import dataclass

from qiskit_nature.second_q.hamiltonians.lattices import (
    BoundaryCondition,
    HexagonalLattice,
    HyperCubicLattice,
    Lattice,
)

from qiskit_tt_mappers.devices.graph import edge_of
from qiskit_tt_mappers.encodings.compact.periodic import choose_sector
from qiskit_tt_mappers.encodings.compact.sheets import (
    Sheet,
    hexagonal_sheet,
    hexagonal_torus_sheet,
    square_sheet,
)

MAX_MODES = 4096
_SQUARES = {
    "square": (False, False),
    "square_periodic_rows": (True, False),
    "square_periodic_columns": (False, True),
    "square_torus": (True, True),
}
"""Whether the row and the column of a site wrap round. A chain has one column."""
KINDS = (*_SQUARES, "hexagonal", "hexagonal_torus")
_INSTEAD = "The open lattice's mapper maps the wrapping terms too, along longer paths."


@dataclass(frozen=True)
class Shape:
    """One of the ``KINDS``, with its rows and columns: of sites if square, and else of hexagons."""

    kind: str
    rows: int
    columns: int

    def __post_init__(self) -> None:
        if self.kind not in KINDS or min(self.rows, self.columns) < 1:
            raise ValueError(
                f"a {self.rows}×{self.columns} {self.kind} lattice is empty or unknown."
            )

    def __str__(self) -> str:
        if self.kind in _SQUARES and min(self.rows, self.columns) == 1:
            return f"{self.num_sites}-site {'chain' if self.kind == 'square' else 'ring'}"
        face, _, boundary = self.kind.partition("_")
        form = {"": "lattice", "torus": "torus"}.get(boundary, "cylinder")
        return f"{self.rows}×{self.columns} {face} {form}"

    @property
    def num_sites(self) -> int:
        """The number of sites."""
        if self.kind == "hexagonal":
            return 2 * (self.rows + 1) * (self.columns + 1) - 2
        return self.rows * self.columns * (1 if self.kind in _SQUARES else 2)

    @property
    def periods(self) -> list[int]:
        """The sides that wrap round."""
        wraps = _SQUARES.get(self.kind, (self.kind == "hexagonal_torus",) * 2)
        return [side for side, wrap in zip((self.rows, self.columns), wraps, strict=True) if wrap]

    def obstacle(self) -> str | None:
        """Why it has no compact code, or None if it has one."""
        if self.kind == "hexagonal_torus":
            if min(self.periods) < 2 or self.columns % 2:
                return "its chains alternate, so it needs even columns, and two rows or more"
        elif min(self.periods, default=3) < 3:
            return "a periodic side needs three sites or more"
        elif min(self.rows, self.columns) > 1 and any(side % 2 for side in self.periods):
            return "the checkerboard of face qubits does not close round an odd periodic side"
        return None

    def _plain_sheet(self, corner_is_odd: bool = True) -> Sheet:
        if self.kind in _SQUARES:
            periodic = _SQUARES[self.kind]
            return square_sheet(
                self.rows, self.columns, corner_is_odd=corner_is_odd, periodic=periodic
            )
        build = hexagonal_torus_sheet if self.periods else hexagonal_sheet
        return build(self.rows, self.columns)

    def sheet(self, even_sector: bool) -> Sheet:
        """The qubits and edges of one spin, for all states or for the even ones."""
        if obstacle := self.obstacle():
            raise ValueError(f"a {self} has no compact code: {obstacle}. {_INSTEAD}")
        if self.periods:
            return choose_sector(self._plain_sheet(), even=even_sector)
        if even_sector and (self.kind != "square" or self.rows % 2 or self.columns % 2):
            raise ValueError(
                "only a periodic lattice, or a square one with two even sides, has an even-sector "
                f"code. A {self} holds all states at no extra cost: leave even_sector out."
            )
        return self._plain_sheet(corner_is_odd=not even_sector)


def shape_of(lattice: Lattice) -> Shape:
    """The shape that has just the lattice's edges, between sites of the same numbers."""
    if not isinstance(lattice, Lattice):
        raise TypeError(f"expected one of Nature's lattices, not {type(lattice).__name__}.")
    size = lattice.graph.num_nodes()
    if not 0 < size <= MAX_MODES:
        raise ValueError(f"{size:,} sites are none, or beyond the limit of {MAX_MODES:,} modes.")
    edges = {edge_of(a, b) for a, b, _ in lattice.weighted_edge_list if a != b}
    for shape in _candidates(lattice, size):
        alike = shape.num_sites == size and _may_have(shape, len(edges))
        if alike and set(shape._plain_sheet().matchings) == edges:
            return shape
    raise TypeError(
        "the compact mapping is built on the faces of a chain, a ring, or a square or hexagonal "
        f"lattice, and this {type(lattice).__name__} does not have the edges of one, as Nature and "
        "rustworkx number them. CliffordAnnealedMapper takes any lattice."
    )


def _candidates(lattice: Lattice, size: int) -> Iterator[Shape]:
    """The shape that the lattice's class states, and then every other of about its size."""
    if isinstance(lattice, HexagonalLattice):
        yield Shape("hexagonal", int(lattice._rows), int(lattice._cols))
    if isinstance(lattice, HyperCubicLattice) and lattice.dim <= 2:
        (rows, columns), given = (*lattice.size, 1)[:2], lattice.boundary_condition
        stated = given if isinstance(given, tuple) else (given, given)
        # Nature adds no edge round a side of one or two sites.
        wraps = tuple(
            side > 2 and stated[k] == BoundaryCondition.PERIODIC
            for k, side in enumerate((rows, columns))
        )
        yield Shape(next(k for k in _SQUARES if _SQUARES[k] == wraps), int(rows), int(columns))
    for rows in range(size, 0, -1):
        if size % rows == 0:
            yield from (Shape(kind, rows, size // rows) for kind in _SQUARES)
        if 2 * rows <= size:
            yield Shape("hexagonal_torus", rows, size // (2 * rows))
        if 4 * rows + 2 <= size:
            yield Shape("hexagonal", rows, (size + 2) // (2 * rows + 2) - 1)


def _may_have(shape: Shape, num_edges: int) -> bool:
    """Whether the shape is a simple graph with this many edges."""
    if shape.kind == "hexagonal":
        return num_edges == shape.num_sites + shape.rows * shape.columns - 1
    if shape.kind == "hexagonal_torus":
        return not shape.obstacle() and 2 * num_edges == 3 * shape.num_sites
    wraps_rows, wraps_columns = _SQUARES[shape.kind]
    missing = shape.columns * (not wraps_rows) + shape.rows * (not wraps_columns)
    return min(shape.periods, default=3) > 2 and num_edges == 2 * shape.num_sites - missing
