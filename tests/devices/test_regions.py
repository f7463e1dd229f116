import rustworkx as rx
from hypothesis import given
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.regions import best_region, embedding, rival_regions
from tests.helpers import seeds

GRID = DeviceGraph.of(CouplingMap.from_grid(3, 3))


def noisy(random):
    couplers = {edge: random.uniform(0.005, 0.05) for edge in GRID.couplers}
    return DeviceGraph("grid", couplers, tuple(random.uniform(0.005, 0.05, 9)))


@given(seeds)
def test_a_region_is_connected(random):
    region = best_region(noisy(random), size := int(random.integers(1, 10)))
    assert len(set(region)) == size and rx.is_connected(GRID.graph.subgraph(region))


def test_a_region_is_compact_and_goes_where_it_is_quiet():
    assert len(GRID.subgraph(best_region(GRID, 4)).couplers) == 4
    couplers = {(k, k + 1): 0.001 if k >= 6 else 0.1 for k in range(9)}
    line = DeviceGraph("line", couplers, (0,) * 10)
    assert best_region(line, 4) == [6, 7, 8, 9]
    assert best_region(line, 4, use_errors=False) == [0, 1, 2, 3]


def test_a_grid_holds_a_square_and_no_triangle():
    square = [(0, 1), (1, 2), (2, 3), (0, 3)]
    places = embedding(GRID, 4, square)
    assert all(edge_of(places[a], places[b]) in GRID.couplers for a, b in square)
    assert embedding(GRID, 3, [(0, 1), (1, 2), (0, 2)]) is None


def test_rival_regions_are_the_most_compact_shapes_that_heavy_hex_has():
    eagle = DeviceGraph.of(get_device("eagle"))
    shapes = [eagle.subgraph(region) for region in rival_regions(eagle, 7, 0.05)]
    assert [shape.distances.sum() for shape in shapes] == [96, 96, 100]
    assert sorted(list(map(len, shape.neighbours)).count(3) for shape in shapes[:2]) == [1, 2]
    assert len(rival_regions(eagle, 7, 0)) == 2 and len(rival_regions(GRID, 9, 1)) == 1
