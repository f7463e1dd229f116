"""Lattice models by name and size, with the state that a quench usually starts from."""

import math
from collections import deque
from typing import NamedTuple

from qiskit_nature.second_q.hamiltonians import lattices
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra.conventions import with_spin_order
from qiskit_tt_mappers.devices.catalog import MAX_QUBITS
from qiskit_tt_mappers.devices.graph import Edge, edge_of

MODELS = ("hubbard", "spinless", "kitaev", "anderson")
LATTICES = ("square", "triangular", "hexagonal", "kagome")


class LatticeModel(NamedTuple):
    """A Hamiltonian, and the filled modes of its Néel state or charge-density wave."""

    hamiltonian: FermionicOp
    occupied: list[int]


def lattice_model(
    name: str,
    rows: int,
    columns: int = 1,
    *,
    lattice: str = "square",
    periodic: bool = False,
    hopping: float = 1.0,
    interaction: float = 4.0,
) -> LatticeModel:
    """−hopping·Σ(a†b + b†a) over the edges of a lattice, plus the model's interaction.

    Sites are numbered as in Nature's lattices, and with two spins a mode is 2·site + spin.

    Args:
        name: ``"hubbard"`` has two spins, and interaction·n↑n↓ on each site. ``"anderson"`` has
            it on site 0 alone, at half filling. ``"spinless"`` has interaction·n·n on each edge,
            and ``"kitaev"`` the pairing interaction·(a†b† + ba).
        rows: The lattice's size in unit cells. A chain is a square lattice with one row or column.
        columns: Its other size.
        lattice: ``"square"``, ``"triangular"``, ``"hexagonal"`` or ``"kagome"``.
        periodic: Whether each side that is longer than two cells wraps around.
        hopping: The amplitude t.
        interaction: U, V or Δ.

    Returns:
        The Hamiltonian and a staggered state.

    Raises:
        ValueError: There is no such model or lattice, or it is empty or too large for any device.

    Examples:
        >>> lattice_model("hubbard", 2, 2).occupied
        [0, 3, 5, 6]
    """
    for kind, value, known in (("model", name, MODELS), ("lattice", lattice, LATTICES)):
        if value not in known:
            raise ValueError(f"the {kind} must be one of {known}, not {value!r}.")
    if min(rows, columns) < 1 or not 2 - (lattice in LATTICES[2:]) <= rows * columns <= MAX_QUBITS:
        raise ValueError(f"a lattice has from 2 to {MAX_QUBITS:,} sites, not {rows}×{columns}.")
    if not math.isfinite(hopping + interaction):
        raise ValueError(f"the hopping {hopping} and the interaction {interaction} must be finite.")
    sites, edges = _graph(lattice, rows, columns, periodic)
    spins, terms = 1 + (name in ("hubbard", "anderson")), {}
    for i, j in edges:
        for a, b in ((spins * i + spin, spins * j + spin) for spin in range(spins)):
            terms[f"+_{a} -_{b}"] = terms[f"+_{b} -_{a}"] = -hopping
        if name == "spinless":
            terms[f"+_{i} -_{i} +_{j} -_{j}"] = interaction
        if name == "kitaev":
            terms[f"+_{i} +_{j}"] = terms[f"-_{j} -_{i}"] = interaction
    for a in {"hubbard": range(0, 2 * sites, 2), "anderson": [0]}.get(name, ()):
        terms[f"+_{a} -_{a} +_{a + 1} -_{a + 1}"] = interaction
    if name == "anderson":
        terms["+_0 -_0"] = terms["+_1 -_1"] = -interaction / 2
    odd = _odd_sites(sites, edges)
    occupied = [spins * site + odd[site] for site in range(sites) if spins == 2 or not odd[site]]
    hamiltonian = FermionicOp({k: v for k, v in terms.items() if v}, spins * sites)
    if spins == 2:
        hamiltonian = with_spin_order(hamiltonian, "interleaved")
    return LatticeModel(hamiltonian, occupied)


def _graph(lattice: str, rows: int, columns: int, periodic: bool) -> tuple[int, list[Edge]]:
    if lattice == "square":
        pairs = [
            (row + rows * column, (row + down) % rows + rows * ((column + right) % columns))
            for row in range(rows)
            for column in range(columns)
            for down, right in ((1, 0), (0, 1))
            if periodic or (row + down < rows and column + right < columns)
        ]
        return rows * columns, sorted({edge_of(a, b) for a, b in pairs if a != b})
    if periodic and (lattice == "hexagonal" or min(rows, columns) < 3):
        raise ValueError(
            f"there is no periodic {rows}×{columns} {lattice} lattice by name: it takes a "
            "triangular or kagome one of at least 3×3. Build others as a FermionicOp."
        )
    boundary = lattices.BoundaryCondition.PERIODIC if periodic else lattices.BoundaryCondition.OPEN
    built: lattices.Lattice
    if lattice == "hexagonal":
        built = lattices.HexagonalLattice(rows, columns)
    elif lattice == "kagome":
        built = lattices.KagomeLattice(rows, columns, boundary_condition=boundary)
    else:
        built = lattices.TriangularLattice(rows, columns, boundary_condition=boundary)
    return built.num_nodes, sorted(
        {edge_of(a, b) for a, b, _ in built.weighted_edge_list if a != b}
    )


def _odd_sites(sites: int, edges: list[Edge]) -> list[int]:
    """The parity of each site's distance from site 0."""
    neighbours: list[list[int]] = [[] for _ in range(sites)]
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    odd, waiting = {0: 0}, deque([0])
    while waiting:
        site = waiting.popleft()
        new = [other for other in neighbours[site] if other not in odd]
        odd |= dict.fromkeys(new, 1 - odd[site])
        waiting += new
    return [odd.get(site, 0) for site in range(sites)]
