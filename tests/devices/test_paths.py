from itertools import pairwise

import numpy as np
import pytest
import rustworkx as rx

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.paths import long_path
from tests.helpers import fake


def checked_path(graph, length):
    path = long_path(graph, length, np.random.default_rng(0))
    assert len(set(path)) == len(path)
    assert all(edge_of(*pair) in graph.couplers for pair in pairwise(path))
    return path


@pytest.mark.parametrize(
    ("device", "asked", "found"), [("heron", 128, 128), ("nighthawk", 120, 120), ("line:3", 1, 1)]
)
def test_paths_as_long_as_the_device_allows(device, asked, found):
    assert len(checked_path(DeviceGraph.of(get_device(device)), asked)) == found


def test_the_longest_path_and_the_quietest_are_those_of_an_exhaustive_search():
    graph = DeviceGraph.of(fake("CairoV2"))
    paths = [
        p
        for row in rx.all_pairs_all_simple_paths(graph.graph).values()
        for ps in row.values()
        for p in ps
    ]

    def loss(path):
        gates = np.log1p([-graph.couplers[edge_of(*pair)] for pair in pairwise(path)]).sum()
        return -10 * gates - np.log1p([-graph.readout[qubit] for qubit in path]).sum()

    assert len(checked_path(graph, 27)) == max(map(len, paths))
    least = min(loss(path) for path in paths if len(path) == 10)
    assert loss(checked_path(graph, 10)) == pytest.approx(least)
