from qiskit_tt_mappers import lattice_model
from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from transpiler_passes.dynamics.model import InteractionGraph
from transpiler_passes.dynamics.networks.species import two_species


def species_of(name):
    [terms] = hermitian_terms([lattice_model(name, 4).hamiltonian], 8, "H")
    model = InteractionGraph.of(terms, 8)
    return two_species(model, {edge: pair.gates() for edge, pair in model.pairs.items()})


def test_one_rung_is_enough_to_pair_the_spins():
    species = species_of("anderson")
    assert species.sites == [(0, 1), (2, 3), (4, 5), (6, 7)] and species.rungs == [(0, 1)]
    assert species_of("spinless") is None
