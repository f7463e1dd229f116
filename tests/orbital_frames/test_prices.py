import numpy as np
import pytest

from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.mode_circuits import GRID, HEAVY_HEX
from transpiler_passes.orbital_frames.prices import SlotPrices


@pytest.mark.parametrize(
    ("graph", "along", "across"),
    [
        (DeviceGraph.of(HEAVY_HEX), 10, [2, 4, 12]),
        (DeviceGraph.of(GRID), 10, [2, 2, 2]),
        (DeviceGraph.complete(4), 2, [2, 2, 2]),
    ],
)
def test_prices_follow_the_device(graph, along, across):
    prices = SlotPrices.on(graph, 8)
    assert [prices.across[slot, slot] for slot in (0, 4, 5)] == across
    slots = np.array([[0, 4], [3, 4]])
    assert prices.total(slots, is_across=np.array([False, True])) == along + across[1]
