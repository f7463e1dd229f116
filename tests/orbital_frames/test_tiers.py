import numpy as np
import pytest

from qiskit_tt_mappers.ansatz.operations import Interaction, ModeCircuit, OrbitalRotation
from tests.mode_circuits import distance, random_plain_circuit, random_unitary, state_of
from transpiler_passes.fermionic_circuits.reader import read_circuit
from transpiler_passes.orbital_frames.tiers import in_tiers, species_of, tiers_of


def rotations_of(*groups):
    random = np.random.default_rng(0)
    return [OrbitalRotation(modes, random_unitary(random, len(modes))) for modes in groups]


@pytest.mark.parametrize("seed", range(4))
def test_sorting_into_tiers_keeps_the_state(seed):
    circuit = read_circuit(random_plain_circuit(np.random.default_rng(seed), 5, 30)).circuit
    assert distance(state_of(in_tiers(circuit)), state_of(circuit)) < 1e-12


def test_interactions_merge_across_phases_and_rotations_of_other_modes():
    first, phase, other = rotations_of((0, 1), (1,), (2, 3))
    operations = [first, Interaction(0, 1, 0.25), phase, other, Interaction(1, 0, 0.5)]
    tiers = tiers_of(ModeCircuit(4, (0, 2), operations))
    assert [tier.interactions for tier in tiers] == [[Interaction(0, 1, 0.75)], []]


@pytest.mark.parametrize(
    ("groups", "in_runs", "species"),
    [
        ([(0, 1), (2, 3)], True, [[0, 1], [2, 3]]),
        ([(0, 2), (1, 3)], False, [[0, 2], [1, 3]]),
        ([(0, 2), (1, 3)], True, [[0, 1, 2, 3]]),
        ([(1, 2, 3)], True, [[0], [1, 2, 3]]),
        ([(0, 1), (1, 2), (2, 3)], False, [[0, 1, 2, 3]]),
    ],
)
def test_species_are_the_sets_that_no_rotation_leaves(groups, in_runs, species):
    tiers = tiers_of(ModeCircuit(4, (), rotations_of(*groups)))
    assert species_of(tiers, 4, in_runs=in_runs) == species
