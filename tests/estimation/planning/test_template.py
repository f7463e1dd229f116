import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qiskit_tt_workflows.estimation.planning.template import Template, members
from qiskit_tt_workflows.estimation.planning.template import describe_gates as describe
from tests.estimation.cases import molecule
from transpiler_passes.qiskit_io.simulation import restrict_circuit

DEVICES = ["line:8", "heron", "eagle"]


def quartet(device, seed, error=0.0):
    """Each member's distribution with its flips undone, and the circuit's own in that basis."""
    compiled, random = molecule(device=device)[0], np.random.default_rng(seed)
    read, angles = compiled.active_qubits, np.array(compiled.ansatz.angles)
    template = Template(describe(compiled), compiled.circuit.num_qubits, read, len(angles))
    basis, flips = random.integers(1, 4, len(read)), random.integers(1, 4, len(read))
    rows = template.rows(angles, basis, template.frame(random), flips)
    bare, faulty = template.circuit.copy(), QuantumCircuit(len(read))
    bare.data = [gate for gate in bare.data if gate.name != "measure"]
    for gate in restrict_circuit(bare, read).data:
        faulty.append(gate)
        if len(gate.qubits) == 2:
            faulty.rzz(error, *gate.qubits)
    undo, outcomes = members(flips) @ (1 << np.arange(len(read))), np.arange(1 << len(read))
    found = [
        Statevector(faulty.assign_parameters(row)).probabilities()[outcomes ^ mask]
        for row, mask in zip(rows, undo, strict=True)
    ]
    plain = restrict_circuit(compiled.circuit, read)
    for qubit, letter in enumerate(basis):
        if letter == 3:
            plain.sdg(qubit)
        if letter != 2:
            plain.h(qubit)
    assert members(flips).sum(axis=0).tolist() == [2] * len(read)
    return np.array(found), Statevector(plain).probabilities()


@pytest.mark.parametrize("device", DEVICES)
def test_every_frame_reads_the_same_state(device):
    for seed in range(3):
        found, expected = quartet(device, seed)
        assert np.abs(found - expected).max() < 1e-9


def test_a_quartet_cancels_a_coherent_error_to_first_order():
    found, expected = quartet("heron", 1, 1e-4)
    assert np.abs(found.mean(axis=0) - expected).max() < np.abs(found - expected).max() / 100


def test_gates_that_cannot_change_a_basis_are_refused():
    with pytest.raises(ValueError, match="cannot change the basis"):
        Template([["rx", [0], [0.1]], ["rxx", [0, 1], [0.1]]], 2, [0, 1], 0)
