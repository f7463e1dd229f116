import numpy as np

from qiskit_tt_mappers.annealing.driver import Settings
from tests.evolutions import grid_edges
from transpiler_passes.dynamics.networks.search import LineSearch


def gates(method, size, edges, effort):
    costs = dict.fromkeys(sorted(edges), (2, 2))
    search = LineSearch(size, costs, Settings(seed=0, n_jobs=1))
    return getattr(search, method)(effort, 0.0).size(costs)[0]


def test_annealing_shortens_a_triangular_lattices_network():
    edges = grid_edges(4, 4, ((0, 1), (1, 0), (1, 1)))
    assert not LineSearch(16, dict.fromkeys(edges), Settings()).is_bipartite
    assert gates("general", 16, edges, 1) <= 0.9 * gates("general", 16, edges, 0)


def test_annealing_narrows_the_band_of_an_irregular_graph():
    random = np.random.default_rng(0)
    edges = {(a, 15 + int(b)) for a in range(15) for b in (a, *random.integers(15, size=2))}
    assert gates("sliding", 30, edges, 0.3) <= 0.96 * gates("sliding", 30, edges, 0)


def test_separate_chains_and_lone_modes_need_no_swap():
    assert gates("general", 9, [(0, 2), (2, 4), (4, 6), (1, 3), (3, 7)], 0.1) == 10
