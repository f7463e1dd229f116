import numpy as np

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.ansatz.operations import ModeCircuit, OrbitalRotation, givens_terms
from tests.mode_circuits import ansatz_state, distance, random_unitary, state_of
from transpiler_passes.fermionic_circuits.translation import translated, without_weak_generators


def test_a_rotation_of_scattered_modes_is_split_exactly():
    rotation = OrbitalRotation((4, 0, 3, 1), random_unitary(np.random.default_rng(0), 4))
    circuit = ModeCircuit(5, (0, 2, 3), [rotation])
    ansatz, bound = translated(circuit)
    assert distance(ansatz_state(ansatz), state_of(circuit)) < 1e-13
    assert bound < 1e-13


def test_the_weakest_generators_go_first_and_within_the_distance():
    terms = [givens_terms(0, k) for k in (1, 2, 3, 4)]
    ansatz = FermionicAnsatz.from_terms(5, [0], terms, [0.03, 0.5, -0.01, 0.04])
    shorter = without_weak_generators(ansatz, 0.05)
    assert shorter.angles == (0, 0.5, 0, 0.04)
    assert distance(ansatz_state(shorter), ansatz_state(ansatz)) < 0.05
