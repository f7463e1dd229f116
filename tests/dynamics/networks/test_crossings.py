import numpy as np
from hypothesis import given

from tests.helpers import seeds
from transpiler_passes.dynamics.networks import crossings
from transpiler_passes.dynamics.networks.network import between
from transpiler_passes.dynamics.networks.search import pair_tables


@given(seeds)
def test_annealing_keeps_true_counts_and_strands_no_pair(random):
    costs = {
        (a, b): (2, 3) for b in range(7) for a in range(b) if random.random() < 0.4 or b == a + 1
    }
    graph = pair_tables(7, costs, np.arange(7))
    orders = np.array([range(7), range(6, -1, -1)])
    best, places = orders.copy(), np.zeros((3, 7), np.int64)
    least = crossings.anneal_orders(orders, places, best, graph, random.random((3000, 4)), 1.0, 999)
    assert least < 4 * 21 + 2 * len(costs)
    assert 0 <= least - between(*best.tolist(), costs).size(costs)[0] <= 8
