from collections import Counter

import pytest
import rustworkx
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import get_device


def test_sycamore_is_54_qubits_of_a_square_grid_with_88_couplers():
    graph = get_device("sycamore").build_coupling_map().graph.to_undirected(multigraph=False)
    assert (graph.num_nodes(), graph.num_edges()) == (54, 88) and rustworkx.is_connected(graph)
    assert Counter(map(graph.degree, range(54))) == {4: 35, 2: 17, 1: 2}
    grid = CouplingMap.from_grid(10, 10).graph.to_undirected(multigraph=False)
    assert rustworkx.is_subgraph_isomorphic(grid, graph, id_order=False)


def test_an_unknown_name_lists_the_built_in_ones():
    with pytest.raises(ValueError, match=r"eagle.*sycamore"):
        get_device("willow")
