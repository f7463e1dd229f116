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

from transpiler_passes.qiskit_io.couplers import accepts, append_folded_rzz, fit_couplers, fold_rzz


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


@pytest.mark.parametrize("negative", [False, True])
def test_a_folded_rzz_is_the_same_matrix_within_the_bounds(negative):
    angles = [*np.random.default_rng(0).uniform(-12, 12, 12), *(np.pi / 2 * np.arange(-5, 6))]
    assert np.all((fold_rzz(np.array(angles)).angle >= 0) & (fold_rzz(angles).angle <= np.pi / 2))
    for angle in angles:
        folded, plain = QuantumCircuit(2), QuantumCircuit(2)
        append_folded_rzz(folded, angle, [0, 1], negative=negative)
        plain.rzz(angle, 0, 1)
        assert Operator(folded) == Operator(plain)
