"""Bonsai's figure 4, and the Clifford paper's figures 9 to 12, by the papers' own measures.

Run ``python -m benchmarks.papers``, and name ``bonsai`` or ``clifford`` to run one.
"""

import tempfile
from itertools import combinations
from pathlib import Path

from qiskit.transpiler import CouplingMap

from benchmarks import cases, tables
from benchmarks.pauli_weight import annealed, weight
from qiskit_tt_mappers import (
    BonsaiMapper,
    TableMapper,
    TernaryTree,
    TernaryTreeMapper,
    lattice_model,
    read_xyz,
)
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees

EFFORT = 0.3
BOND = 0.735
"""Of the paper's hydrogen chains, in ångström."""


def bonsai():
    star = CouplingMap([(0, 1), (0, 2), (0, 3)])
    devices = {"line": CouplingMap.from_line(4), "star": star}
    mappers = {"Jordan-Wigner": TernaryTreeMapper("jordan_wigner"), "Bonsai": BonsaiMapper(star)}
    pairs = list(combinations(range(0, 8, 2), 2))
    title = "Qubits that a product of two Majoranas acts on, + those that only join them"
    tables.header(title, "Mapping", "Device", *(f"m{a} m{b}" for a, b in pairs))
    for mapping, mapper in mappers.items():
        strings = mapper.encoding(4).strings
        supports = [strings[a].times(strings[b]).support for a, b in pairs]
        for name, device in devices.items():
            trees = SteinerTrees(DeviceGraph.of(device))
            cells = []
            for support in supports:
                between = (trees.nodes(support) ^ support).bit_count()
                cells.append(f"{support.bit_count()}" + (f" + {between}" if between else ""))
            tables.row(mapping, name, *cells)


def all_to_all(size):
    return cases.hopping(list(combinations(range(size), 2)), size)


def snake(side):
    """The new number of each site of a square lattice, whose odd rows run backwards."""
    places = (divmod(site, side) for site in range(side * side))
    return [row * side + (side - 1 - column if row % 2 else column) for row, column in places]


def square_hopping(side):
    return cases.hamiltonian(f"hopping_{side}").permute_indices(snake(side))


def square_hubbard(side):
    modes = [2 * site + spin for site in snake(side) for spin in (0, 1)]
    return lattice_model("hubbard", side, side).hamiltonian.permute_indices(modes)


def hydrogen_chain(atoms):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "chain.xyz"
        path.write_text(f"{atoms}\n\n" + "".join(f"H 0 0 {BOND * k}\n" for k in range(atoms)))
        return read_xyz(path, basis="sto-3g").hamiltonian.second_q_op()


SERIES = {
    "9, all-to-all hopping, sites": (all_to_all, (4, 6, 8, 12, 16, 20)),
    "10, square hopping, side": (square_hopping, (3, 4, 6, 8, 9, 10)),
    "11, square Hubbard, side": (square_hubbard, (2, 3, 4, 5, 6)),
    "12, hydrogen chain, atoms": (hydrogen_chain, (2, 4, 6, 8, 10)),
}


def best_conventional(operator):
    """The least weight under the three mappings that the paper compares with."""
    baseline = TernaryTree.flushed_right(operator.register_length).inorder_encoding()
    mappers = [*map(TernaryTreeMapper, ("jordan_wigner", "bravyi_kitaev")), TableMapper(baseline)]
    return min(weight(mapper, operator) for mapper in mappers)


def clifford():
    tables.header("Per cent below the best conventional mapping", "Figure", "Sizes", "Ours")
    for name, (build, sizes) in SERIES.items():
        savings = []
        for operator in map(build, sizes):
            ours, _ = annealed(operator, preserve_fock=False, effort=EFFORT)
            savings.append(f"{100 * (1 - ours / best_conventional(operator)):.0f}")
        tables.row(name, sizes, savings)


if __name__ == "__main__":
    for part in tables.chosen(["bonsai", "clifford"]):
        globals()[part]()
