"""The exact stand-ins for Qiskit's steps."""

import numpy as np
from hypothesis import given
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import (
    Operator,
)

from tests.helpers import (
    seeds,
)
from transpiler_passes.passes.exact import ExactBlocks, PinSmallAngles
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates


@given(seeds)
def test_blocks_on_a_pair_shrink_to_three_gates_and_keep_their_matrix(random):
    circuit = QuantumCircuit(3)
    for pair in [(0, 1), (1, 0)] * 3 + [(2, 1)] * 5:
        circuit.cx(*pair)
        circuit.u(*random.normal(size=3), pair)
    result = ExactBlocks()(circuit)
    assert count_two_qubit_gates(result) == 6
    assert np.abs(Operator(result).data - Operator(circuit).data).max() < 1e-11


def test_only_angles_at_risk_get_barriers():
    circuit = QuantumCircuit(2)
    circuit.rx(0.01, 0)
    circuit.rzz(np.pi / 2, 0, 1)
    assert PinSmallAngles()(circuit) == circuit
    circuit.crx(3e-7, 0, 1)
    result = transpile(
        PinSmallAngles()(circuit), basis_gates=["cx", "rz", "sx"], optimization_level=3
    )
    assert np.abs(Operator(result).data - Operator(circuit).data).max() < 1e-12
