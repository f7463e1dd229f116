import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import UGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.basis_changes import append_move
from qiskit_tt_mappers.algebra.frame import Turn
from qiskit_tt_mappers.algebra.paulis import as_operator
from qiskit_tt_mappers.algebra.standard_gates import PauliRotation, gate_steps
from qiskit_tt_mappers.algebra.strings import Move, PauliString

GATES = {
    name: gate
    for name, gate in get_standard_gate_name_mapping().items()
    if isinstance(gate, Gate) and 0 < gate.num_qubits < 4
}


def matrix_of(steps, size):
    total = np.eye(2**size)
    for step in steps:
        if isinstance(step, Move):
            append_move(circuit := QuantumCircuit(size), step)
            total = Operator(circuit).data @ total
            continue
        if isinstance(step, Turn):
            step = PauliRotation(PauliString.single(*step[:2]), step.factor * np.pi / 4)
        total = expm(-1j * step.angle * as_operator(step.string, size).to_matrix()) @ total
    return total


@pytest.mark.parametrize("name", GATES)
def test_every_standard_gate_is_its_steps_and_its_phase(name):
    model, random = GATES[name], np.random.default_rng(0)
    for first in (0.3, 0, np.pi, -2 * np.pi, np.pi / 2):
        values = [first, *random.normal(size=3)][: len(model.params)]
        steps, phase = gate_steps(name, values, range(model.num_qubits))
        made = np.exp(1j * phase) * matrix_of(steps, model.num_qubits)
        assert np.allclose(made, model.base_class(*values).to_matrix(), atol=1e-13)


def test_euler_angles_that_add_up_to_a_clifford_are_one():
    steps, _ = gate_steps("u", UGate(np.pi, 0.4, 0.4 + np.pi / 2).params, [0])
    assert steps and all(isinstance(step, Turn) for step in steps)


def test_a_rotation_can_be_kept_at_a_clifford_angle():
    steps, _ = gate_steps("rzz", [np.pi / 2], [0, 1], find_cliffords=False)
    assert [type(step) for step in steps] == [Move, PauliRotation, Move]
