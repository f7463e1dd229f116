"""The qubits and edge operators of one spin's lattice.

Site j is qubit j, and the face qubits follow. An edge has X on its tail and Y on its head, so edges
anticommute where a head meets a tail; a face qubit makes the remaining pairs anticommute.
"""

from dataclasses import dataclass, field

from qiskit_tt_mappers.algebra.strings import PauliString, X, Y

Point = tuple[float, float]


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
    """The rows and columns of a square lattice."""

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

    def corners(self) -> dict[int, PauliString]:
        """The sites where all edges have one letter, with the letter that anticommutes with it."""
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


def square_sheet(rows: int, columns: int, *, corner_is_odd: bool) -> Sheet:
    """Site r + rows·c is in row r and column c. Odd faces, a checkerboard, hold the qubits."""
    sites = [(r, c) for c in range(columns) for r in range(rows)]
    sheet = Sheet(len(sites), [(c, -r) for r, c in sites], shape=(rows, columns))
    faces = {}
    for r, c in sites:
        if r + 1 < rows and c + 1 < columns:
            j = r + rows * c
            if (r + c + corner_is_odd) % 2:
                faces[r, c] = sheet.add_qubit((c + 0.5, -r - 0.5))
            else:
                sheet.loops.append(([j, j + 1, j + 1 + rows, j + rows], r % 2))
    for j, (r, c) in enumerate(sites):
        odd = (r + c + corner_is_odd) % 2  # Whether the face below and to the right is odd.
        if c + 1 < columns:
            ends = (j + rows, j) if r % 2 else (j, j + rows)
            sheet.add_edge(*ends, faces.get((r - 1 + odd, c)), Y, odd)
        if r + 1 < rows:
            down = (c + corner_is_odd) % 2
            ends = (j, j + 1) if down else (j + 1, j)
            sheet.add_edge(*ends, faces.get((r, c - 1 + odd)), X, 2 + odd, 1 if down else -1)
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
