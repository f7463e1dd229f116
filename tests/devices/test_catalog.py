from collections import Counter

import pytest
import rustworkx
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import eagle_coupling_map, get_device
from tests.helpers import fake


def test_sycamore_is_54_qubits_of_a_square_grid_with_88_couplers():
    graph = get_device("sycamore").build_coupling_map().graph.to_undirected(multigraph=False)
    assert (graph.num_nodes(), graph.num_edges()) == (54, 88) and rustworkx.is_connected(graph)
    assert Counter(map(graph.degree, range(54))) == {4: 35, 2: 17, 1: 2}
    grid = CouplingMap.from_grid(10, 10).graph.to_undirected(multigraph=False)
    assert rustworkx.is_subgraph_isomorphic(grid, graph, id_order=False)


def test_an_unknown_name_lists_the_built_in_ones():
    with pytest.raises(ValueError, match=r"eagle.*sycamore"):
        get_device("willow")


def test_eagle_is_brisbanes_map():
    assert set(eagle_coupling_map().get_edges()) == set(fake("Brisbane").coupling_map.get_edges())


@pytest.mark.parametrize(("name", "backend"), [("heron", "Fez"), ("nighthawk", "Nighthawk")])
def test_other_built_in_maps_match_their_backends(name, backend):
    assert set(get_device(name).build_coupling_map().get_edges()) == set(
        fake(backend).coupling_map.get_edges()
    )


@pytest.mark.parametrize("name", ["eagel", "fake_brisban", "line:1", "grid:999x999", ""])
def test_bad_names_are_refused(name):
    with pytest.raises(ValueError, match="device"):
        get_device(name)


def test_a_real_name_goes_to_the_saved_account(monkeypatch):
    class Service:
        def backend(self, name):
            return {"ibm_brisbane": fake("Brisbane")}[name]

    monkeypatch.setattr("qiskit_ibm_runtime.QiskitRuntimeService", Service)
    assert get_device("ibm_brisbane") is fake("Brisbane")
    with pytest.raises(ValueError, match="save_account"):
        get_device("ibm_nowhere")
