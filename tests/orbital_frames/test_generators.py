import numpy as np
import pytest
from qiskit.quantum_info import Statevector

from qiskit_tt_mappers.ansatz.operations import ModeCircuit, OrbitalRotation
from tests.mode_circuits import (
    ansatz_state,
    distance,
    near_identity,
    random_plain_circuit,
    random_unitary,
    state_of,
)
from transpiler_passes.fermionic_circuits.reader import read_circuit
from transpiler_passes.orbital_frames.generators import ansatz_of, circuit_of


@pytest.mark.parametrize("seed", range(4))
def test_the_generators_make_the_circuits_state(seed):
    plain = random_plain_circuit(np.random.default_rng(seed), 5)
    ansatz = ansatz_of(read_circuit(plain).circuit)
    assert distance(ansatz_state(ansatz), Statevector(plain)) < 1e-12
    assert distance(state_of(circuit_of(ansatz)), Statevector(plain)) < 1e-12


@pytest.mark.parametrize("matrix", [[[0, 1j], [-1, 0]], [[1j, 0], [0, -1]], [[0, 1], [1, 0]]])
def test_a_rotation_with_zeros_keeps_its_phases(matrix):
    mixing = OrbitalRotation((0, 1), random_unitary(np.random.default_rng(0), 2))
    circuit = ModeCircuit(3, (0,), [mixing, OrbitalRotation((2, 1), np.array(matrix)), mixing])
    assert distance(ansatz_state(ansatz_of(circuit)), state_of(circuit)) < 1e-12


def test_real_rotations_need_no_phase_between_them():
    random = np.random.default_rng(0)
    pairs = [(0, 1), (1, 2), (0, 1), (2, 1)]
    rotations = [OrbitalRotation(pair, near_identity(random, 2, 2.0)) for pair in pairs]
    ansatz = ansatz_of(ModeCircuit(3, (0,), rotations))
    assert [len(terms) for terms in ansatz.terms[:4]] == [2, 2, 2, 2]
