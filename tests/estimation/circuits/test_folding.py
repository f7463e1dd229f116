import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from qiskit_tt_workflows.estimation.circuits.folding import FOLDED_GATES, folded
from qiskit_tt_workflows.estimation.circuits.gates import NativeGate


def unitary(gates):
    circuit = QuantumCircuit(2)
    for gate in gates:
        getattr(circuit, gate.name)(*(angle[0] for angle in gate.angles), *gate.qubits)
    return Operator(circuit)


@pytest.mark.parametrize("name", sorted(FOLDED_GATES - {"delay"}))
def test_each_gate_is_undone_by_one_of_its_own_kind(name):
    standard = get_standard_gate_name_mapping()[name]
    angles = tuple(np.random.default_rng(0).normal(size=(len(standard.params), 1)))
    gate = NativeGate(name, (1, 0)[: standard.num_qubits], angles)
    tripled = folded([gate], fold=3, half=0, num_states=1)
    assert unitary(tripled).equiv(unitary([gate]))
    assert [own.name for own in tripled].count(name) == 3
