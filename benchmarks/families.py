"""Seeded qubit Hamiltonians of other families than the HamLib sample's, at any size."""

import numpy as np
import rustworkx as rx
from qiskit.quantum_info import SparsePauliOp

from benchmarks import cases
from qiskit_tt_mappers import TernaryTreeMapper


def heisenberg(edges, size):
    terms = [(label, edge, 1.0) for edge in edges for label in ("XX", "YY", "ZZ")]
    return SparsePauliOp.from_sparse_list(terms, size)


def heisenberg_chain(size):
    return heisenberg([(site, site + 1) for site in range(size - 1)], size)


def heisenberg_grid(rows, columns):
    return heisenberg(rx.generators.grid_graph(rows, columns).edge_list(), rows * columns)


def kitaev(rows, columns):
    """The honeycomb model: one letter for each direction."""
    graph = rx.generators.hexagonal_lattice_graph(rows, columns)
    colours = rx.graph_bipartite_edge_color(graph)
    terms = [("XYZ"[colours[k]] * 2, edge, 1.0) for k, edge in enumerate(graph.edge_list())]
    return SparsePauliOp.from_sparse_list(terms, len(graph))


def max_3_sat(size, clauses):
    random, total = np.random.default_rng(0), []
    for _ in range(clauses):
        clause = SparsePauliOp("I" * size)
        for qubit in random.permutation(size)[:3].tolist():
            sign = random.choice([-0.5, 0.5])
            clause @= SparsePauliOp.from_sparse_list([("", [], 0.5), ("Z", [qubit], sign)], size)
        total.append(clause)
    return SparsePauliOp.sum(total).simplify()


def sparse_syk(size, terms):
    """Random products of four Majoranas, under Jordan-Wigner."""
    random, strings = (
        np.random.default_rng(0),
        TernaryTreeMapper("jordan_wigner").encoding(size).paulis(),
    )
    chosen = (strings[random.permutation(2 * size)[:4]] for _ in range(terms))
    labels = [(a @ b @ c @ d).to_label().lstrip("-i") for a, b, c, d in chosen]
    return SparsePauliOp(labels, random.normal(size=terms))


def mapped(name, tree):
    return TernaryTreeMapper(tree).map(cases.hamiltonian(name))


FAMILIES = {
    "heisenberg_grid_60": lambda: heisenberg_grid(6, 10),
    "kitaev_70": lambda: kitaev(5, 5),
    "max_3_sat_40": lambda: max_3_sat(40, 120),
    "sparse_syk_14": lambda: sparse_syk(14, 200),
    "hubbard_jw_72": lambda: mapped("hubbard_6", "jordan_wigner"),
    "hubbard_bk_50": lambda: mapped("hubbard_5", "bravyi_kitaev"),
    "lih_parity_12": lambda: mapped("lih", "parity"),
}
