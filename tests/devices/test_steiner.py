from itertools import combinations

import pytest
import rustworkx as rx
from hypothesis import given
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import BonsaiMapper, eagle_coupling_map
from qiskit_tt_mappers.algebra.bits import mask_of, ones
from qiskit_tt_mappers.algebra.strings import product
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import seeds


def fewest_nodes(graph, support):
    rest = [q for q in range(graph.num_qubits) if not support >> q & 1]
    for extra in range(len(rest) + 1):
        if any(
            rx.is_connected(graph.graph.subgraph([*ones(support), *c]))
            for c in combinations(rest, extra)
        ):
            return support.bit_count() + extra


@given(seeds)
def test_steiner_trees_are_exact_for_two_and_four_majoranas(random):
    coupling = (
        CouplingMap.from_grid(3, 4) if random.random() < 0.5 else CouplingMap.from_heavy_hex(3)
    )
    mapper, graph = BonsaiMapper(coupling), DeviceGraph.of(coupling)
    strings, layout = mapper.encoding(12).strings, mapper.initial_layout(12)
    for count in (2, 4, 4, 4):
        support = (
            product(strings[k] for k in random.permutation(24)[:count]).relabelled(layout).support
        )
        assert SteinerTrees(graph).nodes(support).bit_count() == fewest_nodes(graph, support)


@given(seeds)
def test_steiner_trees_connect_any_set_on_a_wide_device(random):
    graph, support = DeviceGraph.of(eagle_coupling_map()), mask_of(random.permutation(127)[:9])
    nodes = SteinerTrees(graph).nodes(support)
    assert nodes & support == support and rx.is_connected(graph.graph.subgraph(list(ones(nodes))))


def test_a_ladder_costs_one_gate_a_qubit_and_two_a_bridge():
    trees = SteinerTrees(DeviceGraph.of(CouplingMap.from_line(6)))
    assert [trees.cost(support) for support in (0, 0b100, 0b111, 0b100101)] == [0, 0, 2, 8]
    assert trees.parents(0b10001, 1) == {0: 1, 2: 1, 3: 2, 4: 3}


def test_qubits_that_nothing_joins_are_refused():
    with pytest.raises(ValueError, match=r"connect the qubits \[0, 3\]"):
        SteinerTrees(DeviceGraph.of(CouplingMap([(0, 1), (2, 3)]))).nodes(0b1001)
