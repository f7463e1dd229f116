import cmath
from itertools import pairwise

import numpy as np
import pytest
import rustworkx as rx
from qiskit_nature.second_q.hamiltonians import lattices

from qiskit_tt_mappers import lattice_model
from qiskit_tt_mappers.ansatz.lattice_graphs import peierls_factors, site_graph

KINDS = {True: lattices.BoundaryCondition.PERIODIC, False: lattices.BoundaryCondition.OPEN}


@pytest.mark.parametrize("periodic", [(True, False), (False, True), (True, True), (False, False)])
def test_the_edges_are_natures_for_each_axis(periodic):
    options = {"boundary_condition": tuple(KINDS[wraps] for wraps in periodic)}
    natures = {"square": lattices.SquareLattice(3, 4, **options)}
    if periodic[0] == periodic[1]:  # Nature's kagome cylinder lacks the diagonal boundary bonds.
        natures["kagome"] = lattices.KagomeLattice(3, 4, **options)
        natures["triangular"] = lattices.TriangularLattice(3, 4, 1, 0, KINDS[periodic[0]])
    for name, lattice in natures.items():
        edges = {(min(a, b), max(a, b)) for a, b, _ in lattice.weighted_edge_list if a != b}
        assert site_graph(name, 3, 4, periodic).edges == sorted(edges)


@pytest.mark.parametrize(
    ("name", "periodic", "length", "area"),
    [
        ("square", (True, True), 4, 1),
        ("square", (True, False), 4, 1),
        ("triangular", (True, True), 3, 1 / 2),
        ("kagome", (True, True), 3, 1 / 8),
        ("hexagonal", (False, False), 6, 1),
    ],
)
def test_each_face_holds_the_flux_of_its_area(name, periodic, length, area):
    graph, flux = site_graph(name, 5, 5, periodic), 2 * np.pi * 3 / 25
    factors = peierls_factors(graph, flux, (0.3 * periodic[0], 0))
    factors |= {(b, a): np.conj(factor) for (a, b), factor in factors.items()}
    whole = rx.PyGraph()
    whole.extend_from_edge_list(graph.edges)
    for found in rx.vf2_mapping(whole, rx.generators.cycle_graph(length), subgraph=True):
        face = sorted(found, key=found.__getitem__)
        loop = np.prod([factors[pair] for pair in pairwise([*face, face[0]])])
        assert abs(cmath.phase(loop)) == pytest.approx(area * flux)


def test_a_ring_has_its_known_levels_and_a_pi_flux_stays_real():
    matrix = np.zeros((5, 5), complex)
    for term, value in lattice_model("spinless", 5, periodic=True, flux=1, interaction=0)[
        0
    ].terms():
        matrix[term[0][1], term[1][1]] = value
    due = sorted(-2 * np.cos((2 * np.pi * np.arange(5) + 1) / 5))
    assert np.linalg.eigvalsh(matrix) == pytest.approx(due)
    assert not np.imag(list(lattice_model("hubbard", 3, 3, flux=np.pi)[0].values())).any()
