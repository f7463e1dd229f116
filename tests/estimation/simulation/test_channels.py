import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qiskit_tt_workflows import NoisySampler
from tests.estimation.cases import LINE, chain
from tests.helpers import fake

NO_VALUES = np.zeros((1, 0))


def test_an_idle_qubit_relaxes_by_its_t1():
    backend = fake("ManilaV2")
    circuit = QuantumCircuit(1)
    circuit.x(0)
    circuit.delay(backend.target.qubit_properties[0].t1, 0, unit="s")
    circuit.measure_all()
    misread = backend.target["measure"][0,].error
    for idle_decay, excited in ((False, 1), (True, np.exp(-1))):
        found = NoisySampler(backend, idle_decay=idle_decay).probabilities(circuit, NO_VALUES)
        assert found[0, 1] == pytest.approx(misread + (1 - 2 * misread) * excited, abs=1e-3)


def test_crosstalk_is_an_rzz_with_each_other_neighbour():
    faulty = QuantumCircuit(4)
    for gate in chain(4).data[:-4]:
        faulty.append(gate)
        if gate.name == "cx":
            low, high = (faulty.find_bit(qubit).index for qubit in gate.qubits)
            for pair in ((low, low - 1), (high, high + 1)):
                if 0 <= pair[1] < 4:
                    faulty.rzz(0.2, *pair)
    found = NoisySampler(LINE, scale=0, crosstalk=0.2).probabilities(chain(4), NO_VALUES)
    assert found[0] == pytest.approx(Statevector(faulty).probabilities())
