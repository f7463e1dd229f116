import numpy as np

from tests.evolutions import grid_edges
from transpiler_passes.dynamics.networks.orders import colouring, narrow_orders, neighbour_lists


def test_a_renumbered_grid_gets_two_colours_and_its_least_bandwidth():
    random = np.random.default_rng(0)
    edges = random.permutation(54)[np.array(grid_edges(6, 9))]
    neighbours = neighbour_lists(54, edges.tolist())
    colours = np.array(colouring(neighbours, range(54)))
    assert colours.max() == 1 and (colours[edges].sum(axis=1) == 1).all()
    orders = list(narrow_orders(neighbours, 12, random))
    assert all(sorted(order) == list(range(54)) for order in orders)
    assert min(np.ptp(np.argsort(order)[edges], axis=1).max() for order in orders) in (6, 7)
