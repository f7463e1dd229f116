"""Gates that fit each coupler."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import (
    CXGate,
    CZGate,
    ECRGate,
    RZZGate,
    UGate,
    iSwapGate,
)
from qiskit.quantum_info import (
    Operator,
)
from qiskit.transpiler import Target

from transpiler_passes.qiskit_io.couplers import accepts, fit_couplers


def mixed_target():
    target = Target(num_qubits=6)
    target.add_instruction(UGate(*ParameterVector("u", 3)))
    for k, gate in enumerate([CXGate(), CZGate(), ECRGate(), iSwapGate()]):
        target.add_instruction(gate, {(k + 1, k): None})
    target.add_instruction(RZZGate(Parameter("a")), {(4, 5): None}, angle_bounds=[(0, np.pi / 2)])
    return target


@pytest.mark.parametrize("k", range(5))
def test_any_gate_keeps_its_matrix_in_the_couplers_own(k):
    target, circuit, t = mixed_target(), QuantumCircuit(6), Parameter("t")
    circuit.cx(k, k + 1)
    circuit.cx(k + 1, k)
    circuit.swap(k, k + 1)
    circuit.rzz(-2.2, k + 1, k)
    circuit.rzz(t, k, k + 1)
    fitted = fit_couplers(circuit, target)
    assert Operator(fitted.assign_parameters([5])) == Operator(circuit.assign_parameters([5]))
    for gate in fitted.data:
        qubits = [fitted.find_bit(qubit).index for qubit in gate.qubits]
        assert len(qubits) == 1 or accepts(target, gate.name, qubits, gate.params)


def test_a_missing_coupler_is_named():
    circuit = QuantumCircuit(6)
    circuit.cx(0, 5)
    with pytest.raises(ValueError, match=r"\(0, 5\)"):
        fit_couplers(circuit, mixed_target())
