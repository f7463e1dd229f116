"""The search over placements and tactics."""

import numpy as np
import rustworkx as rx
from distributed import LocalCluster

from qiskit_tt_mappers import get_device, on_cluster
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.strings import (
    on_pairs,
)
from transpiler_passes.routing.program import BlockRouter
from transpiler_passes.routing.search import RouteSearch
from transpiler_passes.steps.program import Request, best_program
from transpiler_passes.steps.schedule import depth_of

GRID = DeviceGraph.of(get_device("grid:5x5"))
STRINGS = on_pairs(
    [np.random.default_rng(k).permutation(25)[:2].tolist() for k in range(50)], ["ZZ"]
)


def routed(seconds, objective="balanced", **options):
    router = BlockRouter(Request(STRINGS, (), True, True), GRID, 2)
    return best_program(router.routed(Settings(1, **options), seconds), GRID, objective)


def test_one_seed_gives_one_routing_and_a_larger_budget_a_better_one():
    first, second = (routed(0.5, n_jobs=n_jobs) for n_jobs in (1, 3))
    assert first == second and first.cost < routed(0.001).cost


def test_a_cluster_gives_the_routing_of_one_core():
    options = {"threads_per_worker": 2, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(n_workers=1, **options) as cluster, on_cluster(cluster):
        remote = routed(0.2)
        assert cluster.scheduler.n_tasks >= 8
    assert remote == routed(0.2, n_jobs=1)


def test_a_search_that_is_steered_to_depth_goes_on_from_the_balanced_one():
    random = np.random.default_rng(0)
    strings = on_pairs([random.permutation(30)[:2].tolist() for _ in range(80)], ["ZZ"])
    heron = DeviceGraph.of(get_device("heron"))
    router = BlockRouter(Request(strings, (), True, True), heron, 2)
    balanced, *others = router.routed(Settings(0, n_jobs=1), 0.4)
    assert min(depth_of(other.steps) for other in others) < depth_of(balanced.steps)


def test_a_later_stage_refines_its_own_placements_before_they_must_beat_the_best(monkeypatch):
    heron = DeviceGraph.of(get_device("heron"))
    strings = on_pairs(rx.generators.grid_graph(6, 8).edge_list(), ["ZZ"])
    router = BlockRouter(Request(strings, [0] * len(strings), True, True), heron, 2)
    starts = router.routed(Settings(1, n_jobs=1), 0.8)[0].starts
    best = np.array([starts[qubit] for qubit in range(48)])
    moved = []
    mutated = RouteSearch._mutated

    def watched(search, routing, random):
        moved.append(np.count_nonzero(routing.places[:48] != best))
        return mutated(search, routing, random)

    monkeypatch.setattr(RouteSearch, "_mutated", watched)
    router.routed(Settings(2, n_jobs=1), 0.05)
    assert max(moved) > 44
