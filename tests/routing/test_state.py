"""How far a block's qubits are from being together."""

import numpy as np
from hypothesis import given

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import (
    seeds,
)
from tests.routing_problems import problem
from transpiler_passes.routing.state import (
    gap,
    new_run,
)


@given(seeds)
def test_on_a_line_the_gap_is_the_places_in_between(random):
    block, places = (
        sorted(random.permutation(12)[: random.integers(2, 5)].tolist()),
        random.permutation(12),
    )
    work, chip = problem([block], DeviceGraph.of(get_device("line:12")))
    assert gap(0, work, chip, new_run(work, chip, places, 9)) == np.ptp(places[block]) + 1 - len(
        block
    )
