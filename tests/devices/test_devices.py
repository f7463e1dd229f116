from itertools import combinations

import pytest
import rustworkx as rx
from hypothesis import given
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import BonsaiMapper, eagle_coupling_map, get_device
from qiskit_tt_mappers.algebra.bits import mask_of, ones
from qiskit_tt_mappers.algebra.strings import product
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.helpers import fake, seeds


def fewest_nodes(graph, support):
    rest = [q for q in range(graph.num_qubits) if not support >> q & 1]
    for extra in range(len(rest) + 1):
        if any(
            rx.is_connected(graph.graph.subgraph([*ones(support), *c]))
            for c in combinations(rest, extra)
        ):
            return support.bit_count() + extra


def test_eagle_is_brisbanes_map():
    assert set(eagle_coupling_map().get_edges()) == set(fake("Brisbane").coupling_map.get_edges())


@pytest.mark.parametrize(("name", "backend"), [("heron", "Fez"), ("nighthawk", "Nighthawk")])
def test_other_built_in_maps_match_their_backends(name, backend):
    assert set(get_device(name).build_coupling_map().get_edges()) == set(
        fake(backend).coupling_map.get_edges()
    )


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


@pytest.mark.parametrize(("name", "dead"), [("Brisbane", 1), ("Sherbrooke", 9)])
def test_dead_couplers_are_avoided(name, dead):
    bad = {frozenset(pair) for pair, p in fake(name).target["ecr"].items() if p.error >= 1}
    mapper = BonsaiMapper(fake(name))
    layout = mapper.initial_layout(100)
    assert len(bad) == dead
    assert not bad & {frozenset((layout[a], layout[b])) for a, b in mapper.tree(100).edges()}


def test_a_device_with_no_live_coupler_warns_and_uses_its_bare_graph():
    with pytest.warns(UserWarning, match="bare graph"):
        assert len(BonsaiMapper(fake("Kyoto")).initial_layout(127)) == 127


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
