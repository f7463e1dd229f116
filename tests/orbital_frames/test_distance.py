import numpy as np
import pytest

from qiskit_tt_mappers.ansatz.operations import Interaction, ModeCircuit, OrbitalRotation
from tests.mode_circuits import distance, near_identity, random_mode_circuit, state_of
from transpiler_passes.orbital_frames.distance import ORTHOGONAL, distance_bound


def disturbed(circuit, random, scale):
    operations = [
        o._replace(angle=o.angle + scale * random.normal())
        if isinstance(o, Interaction)
        else OrbitalRotation(o.modes, near_identity(random, len(o.modes), scale) @ o.matrix)
        for o in circuit.operations
    ]
    return ModeCircuit(circuit.num_modes, circuit.occupied, operations)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("scale", [1e-8, 1e-2])
def test_the_bound_holds(seed, scale):
    random = np.random.default_rng(seed)
    given = random_mode_circuit(random)
    made = disturbed(given, random, scale)
    assert distance(state_of(given), state_of(made)) <= distance_bound(given, made, []) < 60 * scale


def test_it_is_the_true_distance_of_two_determinants():
    random = np.random.default_rng(0)
    given = ModeCircuit(5, (0, 3), random_mode_circuit(random, sizes=(5,), layers=0).operations)
    made = disturbed(given, random, 0.1)
    true = distance(state_of(given), state_of(made))
    assert distance_bound(given, made, []) == pytest.approx(true)


def test_a_dropped_interaction_counts_and_an_unexplained_one_proves_nothing():
    given = random_mode_circuit(np.random.default_rng(2), layers=1, interactions=1)
    (lost,) = [o for o in given.operations if isinstance(o, Interaction)]
    made = ModeCircuit(6, given.occupied, [o for o in given.operations if o is not lost])
    assert distance_bound(given, made, [0]) == pytest.approx(2 * abs(np.sin(lost.angle / 2)))
    assert distance_bound(given, made, []) == ORTHOGONAL
