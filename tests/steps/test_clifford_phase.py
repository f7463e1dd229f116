"""The global phase of Cliffords that multiply to the identity."""

import numpy as np
from hypothesis import given
from qiskit.circuit.random import random_clifford_circuit
from qiskit.quantum_info import Clifford, Operator

from qiskit_tt_mappers.algebra.standard_gates import gate_steps
from tests.helpers import seeds
from transpiler_passes.steps.clifford_phase import identity_phase


@given(seeds)
def test_a_clifford_and_qiskits_synthesis_of_its_inverse(random):
    circuit = random_clifford_circuit(4, 25, seed=random.integers(1000))
    circuit.compose(Clifford(circuit).adjoint().to_circuit(), inplace=True)
    steps, phase = [], circuit.global_phase
    for gate in circuit.data:
        own, lacking = gate_steps(gate.name, [], [circuit.find_bit(q).index for q in gate.qubits])
        steps += own
        phase += lacking
    phase += identity_phase(steps, 4)
    assert np.allclose(Operator(circuit).data, np.exp(1j * phase) * np.eye(16))
