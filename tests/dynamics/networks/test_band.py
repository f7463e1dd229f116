import numpy as np
from hypothesis import given

from tests.helpers import seeds
from transpiler_passes.dynamics.networks import band
from transpiler_passes.dynamics.networks.network import between
from transpiler_passes.dynamics.networks.search import pair_tables


@given(seeds)
def test_the_kernel_counts_what_the_network_of_its_band_has(random):
    edges = {(a, 4 + b) for a in range(4) for b in range(4) if a == b or random.random() < 0.3}
    costs = {edge: (2, int(random.integers(2, 4))) for edge in sorted(edges)}
    terms, scratch = (
        band.BandTerms(4, *pair_tables(8, costs, np.arange(8)), 1000.0),
        band.empty_band(8),
    )
    order = np.array([*random.permutation(4), *(4 + random.permutation(4))])
    cost = band.sweep_cost(order, terms, scratch, np.inf)
    start, end = band.band_orders(order, terms)
    gates, depth = between(start, end, costs).size(costs)
    assert cost == gates + 1000 * depth
