import numpy as np

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.operations import Interaction, OrbitalRotation
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.mode_circuits import HEAVY_HEX, random_unitary
from transpiler_passes.orbital_frames.layers import layers_of
from transpiler_passes.orbital_frames.lines import gathered_lines
from transpiler_passes.orbital_frames.orders import OrderSearch, plain_orders
from transpiler_passes.orbital_frames.prices import SlotPrices
from transpiler_passes.orbital_frames.tiers import Tier

CUT = 1e-12


def search(tiers, occupied, *, keep_order=False, n_jobs=1):
    layers = layers_of(tiers, [list(range(8))], occupied, CUT)
    prices = SlotPrices.on(DeviceGraph.of(HEAVY_HEX), 8)
    settings = Settings(1, 0.5, n_jobs)
    return layers, OrderSearch(layers, prices, CUT, keep_order=keep_order).run(settings)


def two_symmetries():
    random = np.random.default_rng(0)
    blocks = [(0, 2, 4, 6), (1, 3, 5, 7)]
    return [Tier([OrbitalRotation(modes, random_unitary(random, 4)) for modes in blocks], [])]


def test_interleaved_symmetries_are_sorted_apart():
    layers, orders = search(two_symmetries(), range(4))
    assert gathered_lines(layers, plain_orders(layers), CUT, keep_order=False).num_givens > 8
    assert gathered_lines(layers, orders, CUT, keep_order=False).num_givens == 2 * (2 * 2)


def test_the_last_order_can_be_kept():
    _, ((order,),) = search(two_symmetries(), range(4), keep_order=True)
    assert order.tolist() == list(range(8))


def test_a_scrambled_chain_of_interactions_is_straightened_by_any_number_of_workers():
    dense = OrbitalRotation(tuple(range(8)), random_unitary(np.random.default_rng(0), 8))
    chain = [3, 0, 5, 1, 4]
    links = [Interaction(chain[k], chain[k + 1], 1.0) for k in range(4)]
    tiers = [Tier([dense], links), Tier([dense], [])]
    layers, ((first, last),) = search(tiers, range(4))
    assert layers.species[0].modes[0][first].tolist() in (chain, chain[::-1])
    _, ((again, last_again),) = search(tiers, range(4), n_jobs=2)
    assert (again.tolist(), last_again.tolist()) == (first.tolist(), last.tolist())
