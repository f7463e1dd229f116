"""Total Pauli weight after Clifford annealing, beside fixed mappings and ferrmion."""

import numpy as np

from benchmarks import cases, peers, tables
from qiskit_tt_mappers import (
    CliffordAnnealedMapper,
    SierpinskiMapper,
    TableMapper,
    TernaryTree,
    TernaryTreeMapper,
)
from qiskit_tt_mappers.annealing import clifford
from qiskit_tt_mappers.annealing.objective import Objective
from qiskit_tt_mappers.mappers.ternary_tree import PRESETS
from qiskit_tt_workflows.reports.figures import weights

HAMILTONIANS = ["h2", "h4", "h6", "lih", "h2o", "n2", "h2o_631g"]
HAMILTONIANS += ["hubbard_4", "hubbard_6", "hopping_6", "hopping_8", "hopping_10"]


def weight(mapper, operator):
    return weights(mapper.map(operator))["total_weight"]


def best_fixed(operator):
    """The least weight under any mapping of ours that does not look at the operator."""
    baseline = TernaryTree.flushed_right(operator.register_length).inorder_encoding()
    mappers = [*map(TernaryTreeMapper, PRESETS), *map(SierpinskiMapper, (True, False))]
    return min(weight(mapper, operator) for mapper in [*mappers, TableMapper(baseline)])


def annealed(operator, preserve_fock, **options):
    mapper, seconds = tables.timed(CliffordAnnealedMapper, operator, preserve_fock, 1, **options)
    criteria = mapper.encoding().criteria()
    assert all(criteria[:3]) and (criteria.vacuum_preserving or not preserve_fock)
    return weight(mapper, operator), f"{seconds:.1f}"


def hamiltonians():
    columns = ("Best fixed", "HATT / TOPP-HATT / ferrmion's Clifford", "Ours", "Seconds")
    tables.header("Total weight: preserving Fock states / any Clifford", "Hamiltonian", *columns)
    for name in tables.chosen(HAMILTONIANS):
        operator = cases.hamiltonian(name)
        ours, seconds = zip(*(annealed(operator, flag) for flag in (True, False)), strict=True)
        theirs = peers.ferrmion_weights(operator) if peers.installed("ferrmion") else "–"
        tables.row(f"`{name}`", best_fixed(operator), theirs, ours, seconds)


def chains():
    ranges = (1, 2, 3, 4, 6, 8, 10, 14, 19)
    tables.header(
        "Hopping of range r on a chain: per cent below the best fixed mapping",
        "Sites",
        *(f"r = {r}" for r in ranges),
    )
    for size in (10, 15, 20):
        cells = []
        for reach in (min(r, size - 1) for r in ranges):
            edges = [(a, b) for b in range(size) for a in range(max(0, b - reach), b)]
            operator = cases.hopping(edges, size)
            cells.append(
                f"{100 * (1 - annealed(operator, False, effort=0.2)[0] / best_fixed(operator)):.0f}"
            )
        tables.row(size, *cells)


def kernel():
    objective = Objective.of([cases.hamiltonian("hubbard_6")], 72, "weight", None)
    columns = objective.columns(TernaryTreeMapper().encoding(72))
    start = clifford.Walker(columns, objective.total(columns), columns, objective.total(columns))
    arguments = (clifford.gate_table("pairs", True, 0), np.geomspace(1.3, 0.25, 2000), 20_000)
    seconds = tables.timed(clifford.walk, objective, start, *arguments, np.random.default_rng(1))[1]
    print(f"\nOne core makes {40 / seconds:.0f} million moves a second on hubbard_6.")


if __name__ == "__main__":
    CliffordAnnealedMapper(cases.hamiltonian("h2"))
    for part in tables.chosen(["hamiltonians", "chains", "kernel"]):
        globals()[part]()
