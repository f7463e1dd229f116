"""The router's events, followed in plain Python."""

from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import (
    seeds,
)
from tests.routing_problems import problem
from transpiler_passes.routing.router import Tactics, route
from transpiler_passes.routing.state import (
    BLOCK,
    BLOCK_AND_SWAP,
    DROPPED,
    SWAP,
)


@given(seeds, st.sampled_from(["line:12", "grid:3x4"]))
def test_each_block_runs_once_on_connected_qubits_after_those_that_it_needs(random, name):
    graph = DeviceGraph.of(get_device(name))
    blocks = [sorted(random.permutation(12)[: random.integers(2, 5)].tolist()) for _ in range(25)]
    needs = [random.permutation(k)[: random.integers(3)].tolist() for k in range(25)]
    work, chip = problem(blocks, graph, needs)
    places, done, gates = random.permutation(12), set(), 0
    run = route(work, chip, places, Tactics(), np.zeros(1, np.uint64), 10**4)
    for kind, index in run.events[: run.totals["events"][0]].tolist():
        pair = chip.edges[index] if kind == SWAP else places[blocks[index]]
        if kind in (BLOCK, BLOCK_AND_SWAP):
            assert (
                index not in done
                and done >= set(needs[index])
                and graph.subgraph(pair.tolist()).is_connected
            )
            done.add(index)
        if kind in (SWAP, BLOCK_AND_SWAP):
            places = np.where(np.isin(places, pair), pair.sum() - places, places)
        gates += {BLOCK: 2, SWAP: 3, BLOCK_AND_SWAP: 3, DROPPED: 0}[kind]
    assert len(done) == 25 and (places == run.places).all() and gates == run.totals["gates"][0]


def test_it_gives_up_beyond_its_swaps():
    work, chip = problem(
        list(combinations(range(40), 2))[::7], DeviceGraph.of(get_device("line:40"))
    )
    assert route(work, chip, np.arange(40), Tactics(), np.zeros(1, np.uint64), 5) is None
