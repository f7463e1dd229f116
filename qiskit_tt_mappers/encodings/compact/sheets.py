"""The qubits and edge operators of one spin's lattice.

Site j is qubit j, and the face qubits follow. An edge has X on its tail and Y on its head, so edges
anticommute where a head meets a tail; a face qubit makes the remaining pairs anticommute.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from qiskit_tt_mappers.algebra.strings import PauliString, X, Y, product

Point = tuple[float, float]
_ODD_RING = 4
"""The matching of the edge that closes a ring of odd length, as it touches both others."""


@dataclass
class Sheet:
    """A lattice of spinless sites."""

    num_sites: int
    positions: list[Point]
    """Where each qubit is drawn."""
    edges: dict[tuple[int, int], PauliString] = field(default_factory=dict)
    """E(tail, head) = −iγ(tail)γ(head)."""
    matchings: dict[tuple[int, int], int] = field(default_factory=dict)
    """Edges with the same number share no qubit."""
    loops: list[tuple[list[int], int]] = field(default_factory=list)
    """Each face's sites, and 0 or 1: faces with the same number can be read in one basis."""
    shape: tuple[int, int] | None = None
    """The rows and columns of an open square lattice."""
    seams: list[tuple[list[int], int]] = field(default_factory=list)
    """Like ``loops``, for the faces that cross a periodic boundary."""
    windings: list[list[int]] = field(default_factory=list)
    """For each periodic direction, the sites of one loop that goes all the way round."""
    opening: tuple[int, PauliString] | None = None
    """A site and its Majorana, where a periodic lattice has a qubit that holds the parity."""

    def add_qubit(self, position: Point) -> int:
        """Adds a face qubit."""
        self.positions.append(position)
        return len(self.positions) - 1

    def add_edge(
        self, tail: int, head: int, face: int | None, letter: int, matching: int, sign: int = 1
    ) -> None:
        """Adds an edge that has ``letter`` on its face qubit, if there is one."""
        letters = [(tail, X), (head, Y), *([] if face is None else [(face, letter)])]
        self.edges[tail, head] = PauliString.of(letters).turned(1 - sign)
        self.matchings[min(tail, head), max(tail, head)] = matching

    def along(self, sites: Sequence[int]) -> PauliString:
        """γ(first)γ(last), as the product of iE along a path."""
        return product(
            self.edges[a, b].turned(1) if (a, b) in self.edges else self.edges[b, a].turned(3)
            for a, b in pairwise(sites)
        )

    def stabilizers(self) -> list[PauliString]:
        """The product round each of ``loops``, ``seams`` and ``windings``, in that order."""
        rings = [*(ring for ring, _ in (*self.loops, *self.seams)), *self.windings]
        return [self.along([*ring, ring[0]]) for ring in rings]

    def corners(self) -> dict[int, PauliString]:
        """The sites where all edges have one letter, with the letter that anticommutes with it."""
        if self.opening:
            return dict([self.opening])
        tails, heads = (
            (set(sites) for sites in zip(*self.edges, strict=True))
            if self.edges
            else (set(), set())
        )
        return {
            site: PauliString.single(site, Y if site in tails else X)
            for site in range(self.num_sites)
            if site not in tails or site not in heads
        }


def square_sheet(
    rows: int, columns: int, *, corner_is_odd: bool, periodic: tuple[bool, bool] = (False, False)
) -> Sheet:
    """Site r + rows·c is in row r and column c. Odd faces, a checkerboard, hold the qubits.

    ``periodic`` says whether r and c wrap. A side that wraps must be even, except in a ring.
    """
    sites = [(r, c) for c in range(columns) for r in range(rows)]
    sheet = Sheet(len(sites), [(c, -r) for r, c in sites])
    if not any(periodic):
        sheet.shape = (rows, columns)
    wraps_rows, wraps_columns = periodic
    if wraps_rows:
        sheet.windings.append(list(range(rows)))
    if wraps_columns:
        sheet.windings.append(list(range(0, len(sites), rows)))

    def site(r: int, c: int) -> int:
        return r % rows + rows * (c % columns)

    # The last row and column have no faces unless they wrap, so −1 may always wrap to them.
    faces = {}
    for r, c in sites:
        inside = r + 1 < rows and c + 1 < columns
        if r + 1 < rows + wraps_rows and c + 1 < columns + wraps_columns:
            if (r + c + corner_is_odd) % 2:
                faces[site(r, c)] = sheet.add_qubit((c + 0.5, -r - 0.5))
            else:
                ring = [site(r, c), site(r + 1, c), site(r + 1, c + 1), site(r, c + 1)]
                (sheet.loops if inside else sheet.seams).append((ring, r % 2))
    for j, (r, c) in enumerate(sites):
        odd = (r + c + corner_is_odd) % 2  # Whether the face below and to the right is odd.
        if c + 1 < columns + wraps_columns:
            ends = (site(r, c + 1), j) if r % 2 else (j, site(r, c + 1))
            matching = _ODD_RING if c + 1 == columns and columns % 2 else odd
            sheet.add_edge(*ends, faces.get(site(r - 1 + odd, c)), Y, matching)
        if r + 1 < rows + wraps_rows:
            down = (c + corner_is_odd) % 2
            ends = (j, site(r + 1, c)) if down else (site(r + 1, c), j)
            matching = _ODD_RING if r + 1 == rows and rows % 2 else 2 + odd
            sheet.add_edge(*ends, faces.get(site(r, c - 1 + odd)), X, matching, 1 if down else -1)
    return sheet


def hexagonal_sheet(rows: int, columns: int) -> Sheet:
    """Zigzag chains, which run up and down in turn, joined by rungs; numbered as in Nature.

    A rung points from the rising chain to the falling one. It then clashes only with the two edges
    above it, and one qubit a face settles that. The lowest rungs, with nothing below them, point
    the other way and need no qubit; the qubit goes above the top rung of their column.
    """
    top = 2 * rows + 1
    last = (0, top - 1) if columns % 2 == 0 else (1, top)
    spans = [(1, top), *[(0, top)] * (columns - 1), last]
    places = [(k, y) for k, (low, high) in enumerate(spans) for y in range(high, low - 1, -1)]
    site = {place: j for j, place in enumerate(places)}
    sheet = Sheet(len(site), [(1.5 * k + 0.5 * ((k + y) % 2), 0.866 * y) for k, y in places])
    faces = {}
    for k, y in places:
        if (k + y) % 2 and (k + 1, y) in site:
            if 0 < y < top:
                faces[k, y] = sheet.add_qubit((1.5 * k + 1, 0.866 * (y + 1)))
            ends = (site[k, y], site[k + 1, y])[:: -1 if k % 2 and y else 1]
            sheet.add_edge(ends[0], ends[1], faces.get((k, y)), Y, 0)
            if y + 2 <= top:
                ring = [(k, y), (k, y + 1), (k, y + 2), (k + 1, y + 2), (k + 1, y + 1), (k + 1, y)]
                sheet.loops.append(([site[place] for place in ring], k % 2))
    for k, y in places:
        if (k, y + 1) in site:
            ends = (site[k, y], site[k, y + 1])[:: -1 if k % 2 else 1]
            left = (k + y) % 2
            sheet.add_edge(ends[0], ends[1], faces.get((k - 1 + left, y)), X, 1 + left)
    return sheet


def hexagonal_torus_sheet(rows: int, columns: int) -> Sheet:
    """The same chains and rungs with both ends joined, numbered as in rustworkx.

    Every rung has a face above it, so none is reversed. ``columns`` must be even.
    """
    length = 2 * rows
    places = [(k, y) for k in range(columns) for y in reversed(range(length))]
    sheet = Sheet(len(places), [(1.5 * k + 0.5 * ((k + y) % 2), 0.866 * y) for k, y in places])

    def site(k: int, y: int) -> int:
        return length * (k % columns) + (-1 - y) % length

    faces = {}
    for k, y in places:
        if (k + y) % 2:
            faces[site(k, y)] = sheet.add_qubit((1.5 * k + 1, 0.866 * (y + 1)))
            tail, head = (site(k, y), site(k + 1, y))[:: -1 if k % 2 else 1]
            sheet.add_edge(tail, head, faces[site(k, y)], Y, 0)
            ring = [site(k, y + step) for step in (0, 1, 2)]
            ring += [site(k + 1, y + step) for step in (2, 1, 0)]
            inside = y + 2 < length and k + 1 < columns
            (sheet.loops if inside else sheet.seams).append((ring, k % 2))
    for k, y in places:
        tail, head = (site(k, y), site(k, y + 1))[:: -1 if k % 2 else 1]
        left = (k + y) % 2
        sheet.add_edge(tail, head, faces[site(k - 1 + left, y)], X, 1 + left)
    across = [site(k, y) for k in range(columns) for y in (k % 2, 1 - k % 2)]
    sheet.windings += [list(range(length)), across]
    return sheet
