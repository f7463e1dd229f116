import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import TernaryTree
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.encodings.bonsai import grow_bonsai


def test_a_line_from_its_end_is_jordan_wigner():
    tree, qubits = grow_bonsai(DeviceGraph.of(CouplingMap.from_line(6)), 6, "periphery")
    assert tree == TernaryTree.jordan_wigner(6) and sorted(qubits) in (
        list(qubits),
        list(qubits)[::-1],
    )


def test_full_coupling_gives_the_shallowest_tree():
    tree, _ = grow_bonsai(DeviceGraph.of(CouplingMap.from_full(13)), 13)
    assert (tree.encoding().weights() == 3).all()


@pytest.mark.parametrize("labelling", ["homogeneous", "heterogeneous"])
def test_the_mean_delocalisation_follows_from_the_longest_path(labelling):
    graph = DeviceGraph.of(CouplingMap.from_heavy_hex(3))
    tree, qubits = grow_bonsai(graph, 19, "center", labelling)
    longest = 1 + graph.distances[qubits[tree.root]].max()
    assert tree.encoding().delocalisation().sum() == 19 - longest
