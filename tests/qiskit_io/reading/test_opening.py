"""Wrappers are opened to any depth, and a name is never trusted."""

import numpy as np
from qiskit import QuantumCircuit, qasm2
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Operator

from qiskit_tt_mappers import get_device
from transpiler_passes import generate_pass_manager
from transpiler_passes.qiskit_io.reading.opening import circuit_in_order, open_instructions

HEADER = 'OPENQASM 2.0; include "qelib1.inc";'


def test_nested_wrappers_keep_their_wires_and_phases():
    circuit = QuantumCircuit(3, global_phase=0.3)
    circuit.crx(0.4, 0, 2)
    for turn in range(4):
        outer = QuantumCircuit(3, global_phase=0.1)
        outer.append(circuit.to_gate(), np.roll(range(3), turn).tolist())
        circuit = outer
    opened = open_instructions(circuit).circuit
    assert opened.count_ops() == {"crx": 1} and Operator(opened) == Operator(circuit)


def test_a_file_may_give_a_standard_name_another_meaning():
    text = HEADER + "gate rzz(t) a, b { cx a, b; ry(t) b; } qreg q[2]; rzz(0.4) q[0], q[1];"
    circuit = qasm2.loads(text)
    assert open_instructions(circuit).has_false_names
    result = generate_pass_manager(get_device("line:2"), 1).run(circuit)
    assert Operator.from_circuit(result) == Operator(circuit.data[0].operation.definition)


def test_a_files_own_rzz_is_the_standard_one_with_a_phase():
    body = "gate rzz(t) a, b { cx a, b; u1(t) b; cx a, b; } qreg q[2]; rzz(0.4) q[0], q[1];"
    circuit = qasm2.loads(HEADER + body)
    opened = open_instructions(circuit).circuit
    assert opened.data[0].is_standard_gate()
    assert Operator(opened) == Operator(circuit.data[0].operation.definition)


def test_gates_come_back_in_the_order_in_which_they_were_added():
    """This rests on a private number of Qiskit's nodes. Without it, circuits only grow."""
    circuit = QuantumCircuit(12)
    for qubit in range(12)[::-1]:
        circuit.h(qubit)
    assert list(circuit_in_order(circuit_to_dag(circuit)).data) == list(circuit.data)
