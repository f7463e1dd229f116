"""Placing strings so that their Steiner trees are small."""

from itertools import pairwise

import numpy as np
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice

from qiskit_tt_mappers import CompactMapper, get_device, lattice_model
from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from tests.strings import (
    on_pairs,
    random_strings,
)
from transpiler_passes.frame_search.placement import anneal_placement
from transpiler_passes.steps.ladders import ladder_bound

EAGLE = DeviceGraph.of(get_device("eagle"))


def test_a_scrambled_chain_lands_on_a_path():
    strings = on_pairs(pairwise(np.random.default_rng(0).permutation(14).tolist()), ["ZZ"])
    places = anneal_placement(strings, 14, EAGLE, Settings(0, 0.1))
    assert ladder_bound([s.relabelled(places) for s in strings], SteinerTrees(EAGLE)) == 2 * 13


def test_strings_that_fit_no_path_are_annealed():
    random = np.random.default_rng(1)
    strings, trees = random_strings(random, 12, 12, 3), SteinerTrees(EAGLE)
    places = anneal_placement(strings, 12, EAGLE, Settings(0, 0.3))
    costs = [
        ladder_bound([s.relabelled(p) for s in strings], trees) for p in (places, sorted(places))
    ]
    assert costs[0] < 0.7 * costs[1]


def test_a_placement_that_no_search_follows_is_annealed_for_longer():
    image = CompactMapper(SquareLattice(6, 6)).map(lattice_model("spinless", 6, 6).hamiltonian)
    strings = [PauliString(z=mask_of(qubits)) for _, qubits, _ in image.to_sparse_list()]
    trees = SteinerTrees(EAGLE)

    def cost(**options):
        places = anneal_placement(strings, image.num_qubits, EAGLE, Settings(1), **options)
        return ladder_bound([s.relabelled(places) for s in strings if s.support], trees)

    assert cost(is_final=True) < 0.97 * cost()
