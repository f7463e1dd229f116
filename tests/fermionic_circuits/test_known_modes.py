import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import XXPlusYYGate
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz
from tests.mode_circuits import distance, state_of
from transpiler_passes.fermionic_circuits.reader import read_circuit


def test_gates_on_known_occupations_are_dropped_or_shortened():
    circuit = QuantumCircuit(5)
    circuit.x([0, 3, 4])
    circuit.append(XXPlusYYGate(0.3), [3, 4])
    circuit.append(XXPlusYYGate(0.9), [0, 1])
    circuit.cp(0.4, 1, 2)
    circuit.cp(0.5, 1, 3)
    circuit.x([2, 3])  # Late flips of known modes change only the start.
    circuit.cp(0.6, 2, 0)
    read = read_circuit(circuit).circuit
    assert read.occupied == (0, 2, 4)
    assert [operation.modes for operation in read.operations] == [(0, 1), (1,), (0,)]
    assert distance(state_of(read), Statevector(circuit)) < 1e-12


def test_a_flip_inside_a_z_string_is_refused():
    hop = FermionicOp({"+_0 -_2": 1, "+_2 -_0": 1})
    circuit = FermionicAnsatz(3, [0], [hop], [np.pi / 4]).to_circuit()
    circuit.x(1)
    with pytest.raises(ValueError, match="x on qubit 1"):
        read_circuit(circuit)
