import numpy as np
import pytest
from qiskit import QuantumCircuit

from qiskit_tt_mappers import get_device
from qiskit_tt_workflows import NoisySampler
from qiskit_tt_workflows.estimation.simulation.parts import connected_qubits


def test_parts_without_a_reading_are_dropped_and_a_line_is_in_order():
    parts = connected_qubits([(5, 1), (1, 3), (7, 8), (3, 0)], read=[3, 9])
    assert parts == [[5, 1, 3, 0], [9]]


def test_a_hundred_qubits_in_pairs_are_sampled_as_pairs():
    circuit = QuantumCircuit(100)
    for qubit in range(0, 100, 2):
        circuit.sx(qubit)
        circuit.cx(qubit, qubit + 1)
    circuit.measure_all()
    result = (
        NoisySampler(get_device("line:100"), seed=1, scale=0).run([circuit], shots=2000).result()
    )
    correlations = np.corrcoef(result[0].data.meas.to_bool_array("little").T)
    assert correlations == pytest.approx(np.kron(np.eye(50), np.ones((2, 2))), abs=0.11)
