import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Statevector

from qiskit_tt_workflows import NoisySampler
from tests.estimation.cases import LINE


def test_a_remembered_state_serves_no_other_circuit():
    sampler = NoisySampler(LINE, scale=0)
    for names in ("ab", "ba"):
        circuit = QuantumCircuit(2)
        for qubit, name in enumerate(names):
            circuit.sx(qubit)
            circuit.rz(Parameter(name), qubit)
            circuit.sx(qubit)
        circuit.cx(0, 1)
        expected = Statevector(circuit.assign_parameters([0.3, 1.1])).probabilities()
        circuit.measure_all()
        assert sampler.probabilities(circuit, [[0.3, 1.1]])[0] == pytest.approx(expected)
