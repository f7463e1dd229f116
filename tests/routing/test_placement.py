"""Annealed places."""

import numpy as np
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.routing.placement import Attraction, anneal_places
from transpiler_passes.steps.schedule import Lists


def test_a_scrambled_grid_finds_its_shape():
    grid, random = DeviceGraph.of(CouplingMap.from_grid(4, 4)), np.random.default_rng(0)
    places, attraction = random.permutation(16), Attraction.of(list(grid.couplers), 2, np.zeros(16))
    arrays = (
        Lists.of(grid.neighbours),
        grid.distances,
        np.arange(17.0),
        np.geomspace(3, 0.2, 50_000),
    )
    anneal_places(places, attraction, *arrays, np.uint64(1))
    assert sorted(places) == list(range(16))
    assert all(grid.distances[places[a], places[b]] == 1 for a, b in grid.couplers)
