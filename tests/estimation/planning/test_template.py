import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.quantum_info import Operator, Statevector

from qiskit_tt_workflows.estimation.planning.template import Template, members, with_bounded_rzz
from qiskit_tt_workflows.estimation.planning.template import describe_gates as describe
from tests.estimation.cases import molecule
from transpiler_passes.qiskit_io import gate_lists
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


def test_rzz_stays_within_ibms_bounds_for_every_twin():
    gates = [["sx", [0], []], ["rz", [1], [0.3]], ["rzz", [0, 1], [[0.1, [0, 2.0]]]]]
    angles = np.array([[0.2], [-0.3], [1.0], [2.0], [-4.0]])

    def bound(rows, values):
        slots = ParameterVector("_", len(values))
        return gate_lists.restore(rows, 2, slots).assign_parameters(values)

    folded, wider = with_bounded_rzz(gates, angles)
    for old, new in zip(angles, wider, strict=True):
        slots = ParameterVector("_", len(new))
        circuit = gate_lists.restore(folded, 2, slots).assign_parameters({slots: new}, strict=False)
        assert Operator(circuit).equiv(Operator(bound(gates, old)))
        assert [0 <= g.params[0] <= np.pi / 2 for g in circuit.data if g.name == "rzz"] == [True]
