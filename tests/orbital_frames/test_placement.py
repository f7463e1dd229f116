from dataclasses import replace
from itertools import pairwise

import pytest
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from transpiler_passes.orbital_frames.placement import Demands, on_one_path, side_by_side

SETTINGS = Settings(1, 0.2)


def two_lines(length, rungs):
    links = [(k, k + 1) for k in range(2 * length - 1) if k != length - 1]
    return Demands([length] * 2, dict.fromkeys(links, 20), {(k, length + k): 1 for k in rungs})


def rung_lengths(place, demands, graph):
    qubits = place(demands, graph, SETTINGS)
    assert len(set(qubits)) == sum(demands.lengths)
    for line in demands.lines:
        assert all(edge_of(qubits[a], qubits[b]) in graph.couplers for a, b in pairwise(line))
    return [graph.distances[qubits[a], qubits[b]] for a, b in demands.interactions]


def test_every_fourth_slot_gets_a_bridge_on_heavy_hex():
    graph = DeviceGraph.of(get_device("heron"))
    assert max(rung_lengths(side_by_side, two_lines(20, (0, 4, 8)), graph)) == 2


def test_every_slot_gets_a_rung_on_a_grid():
    graph = DeviceGraph.of(CouplingMap.from_grid(4, 9))
    assert set(rung_lengths(side_by_side, two_lines(8, range(8)), graph)) == {1}


@pytest.mark.parametrize("rung", [0, 4])
def test_on_one_path_the_interacting_ends_meet(rung):
    graph = DeviceGraph.of(CouplingMap.from_line(10))
    assert rung_lengths(on_one_path, two_lines(5, [rung]), graph) == [1]


@pytest.mark.parametrize("place", [on_one_path, side_by_side])
def test_lines_avoid_bad_couplers_and_give_up_without_room(place):
    plain = DeviceGraph.of(CouplingMap.from_grid(4, 4))
    errors = {edge: 0.2 if min(edge) < 8 else 0.003 for edge in plain.couplers}
    graph = replace(plain, couplers=errors)
    assert min(place(two_lines(4, [0]), graph, SETTINGS)) >= 8
    star = DeviceGraph.of(CouplingMap([(0, k) for k in range(1, 9)]))
    assert place(two_lines(4, [0]), star, SETTINGS) is None
