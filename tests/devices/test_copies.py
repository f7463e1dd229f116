from collections import Counter
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.transpiler import CouplingMap

from qiskit_tt_mappers.devices import copies
from qiskit_tt_mappers.devices.copies import quietest_copy
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from tests.helpers import seeds


def noisy_grid(random, side):
    edges = DeviceGraph.of(CouplingMap.from_grid(side, side)).couplers
    readout, idle = random.uniform(0.005, 0.05, (2, side**2)).tolist()
    couplers = {edge: random.uniform(0.005, 0.05) for edge in edges}
    return DeviceGraph("grid", couplers, tuple(readout), tuple(idle))


@settings(max_examples=8)
@given(seeds)
def test_it_is_the_best_of_all_layouts_by_gates_readout_and_waiting(random):
    graph, uses, waits = noisy_grid(random, 3), {(0, 1): 5, (1, 2): 1, (2, 3): 2}, (2, 1, 4, 5)

    def error(layout):
        gates = sum(
            n * graph.couplers.get(edge_of(layout[a], layout[b]), 9) for (a, b), n in uses.items()
        )
        rest = (graph.readout[q] + n * graph.idle[q] for q, n in zip(layout, waits, strict=True))
        return gates + sum(rest)

    best = min(map(error, permutations(range(9), 4)))
    assert error(quietest_copy(graph, [0, 1, 2, 5], uses, depth=7)) == pytest.approx(best)


def test_a_quiet_path_is_found_in_the_far_corner_of_a_dense_device():
    graph = noisy_grid(np.random.default_rng(0), 12)
    snake = [*range(138, 144), *range(131, 125, -1), *range(114, 120)]
    graph.couplers.update({edge_of(a, b): 1e-4 for a, b in pairwise(snake)})
    start = [*range(9), *range(20, 11, -1)]
    assert quietest_copy(graph, start, dict.fromkeys(pairwise(range(18)), 50)) in (
        snake,
        snake[::-1],
    )


def test_where_the_beam_gets_stuck_whole_copies_are_still_found(monkeypatch):
    monkeypatch.setattr(copies, "_PARTIAL_COPIES", 0)
    graph = noisy_grid(np.random.default_rng(0), 3)
    graph.couplers.update(dict.fromkeys([(4, 5), (5, 8), (7, 8), (4, 7)], 1e-4))
    ring = Counter({(0, 1): 50, (1, 2): 50, (2, 3): 50, (0, 3): 50})
    found = quietest_copy(graph, [0, 1, 4, 3, 2], ring)
    assert set(found[:4]) == {4, 5, 7, 8} and len(set(found)) == 5
