from itertools import pairwise

import numpy as np
import pytest

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.ladders import folded_rows, has_squares


@pytest.mark.parametrize(
    ("name", "length", "dead"),
    [
        ("nighthawk", 49, ()),
        ("nighthawk", 25, ((0, 1), (14, 15), (53, 63))),
        ("grid:20x20", 190, ()),
    ],
)
def test_rails_fill_a_grid_and_avoid_dead_couplers(name, length, dead):
    whole = DeviceGraph.of(get_device(name))
    graph = DeviceGraph("", {e: 0 for e in whole.couplers if e not in dead}, whole.readout)
    ladders = folded_rows(graph, [4] * length, np.random.default_rng(0))
    assert ladders and has_squares(graph)
    for first, second in ladders:
        assert len({*first, *second}) == 2 * length
        assert all(
            edge_of(*p) in graph.couplers for rail in (first, second) for p in pairwise(rail)
        )
        assert graph.distances[first, second].max() <= 7


def test_heavy_hex_has_none():
    graph = DeviceGraph.of(get_device("heron"))
    assert not has_squares(graph) and not folded_rows(graph, [4] * 3, np.random.default_rng(0))
