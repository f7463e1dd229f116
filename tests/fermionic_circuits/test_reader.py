import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import XXPlusYYGate, quantum_volume
from qiskit.quantum_info import Statevector

from qiskit_tt_mappers import FermionicAnsatz
from tests.mode_circuits import distance, random_plain_circuit, state_of
from transpiler_passes.fermionic_circuits import reader
from transpiler_passes.fermionic_circuits.reader import read_circuit


def hopped():
    circuit = QuantumCircuit(3, 3)
    circuit.x(0)
    circuit.append(XXPlusYYGate(0.5), [0, 1])
    return circuit


def test_wrappers_are_opened_and_the_circuit_is_not_changed():
    inner = random_plain_circuit(np.random.default_rng(0), 4)
    flips = QuantumCircuit(2)
    flips.x([0, 1])
    circuit = QuantumCircuit(6)
    circuit.reset(0)
    circuit.append(flips.to_gate(), [5, 0])
    circuit.barrier()
    circuit.append(inner.to_instruction(), [4, 3, 2, 1])
    before = circuit.copy()
    assert distance(state_of(read_circuit(circuit).circuit), Statevector(circuit)) < 1e-12
    assert circuit == before


def test_final_measurements_are_noted():
    circuit = hopped()
    circuit.measure([0, 2], [2, 1])
    circuit.p(0.1, 1)
    assert read_circuit(circuit).measurements == [(0, 2), (2, 1)]


def test_a_refusal_names_the_gate_its_place_and_the_way_out():
    wrapper = QuantumCircuit(3, name="mine")
    wrapper.h(2)
    circuit = hopped()
    circuit.append(wrapper.to_gate(), [2, 0, 1])
    expected = r"h on qubit 1 \(inside mine, instruction 2 .*generate_pass_manager"
    with pytest.raises(ValueError, match=expected):
        read_circuit(circuit)


@pytest.mark.parametrize(
    ("add", "cause"),
    [
        (lambda c: (c.measure(0, 0), c.p(0.1, 0)), "follows a measurement"),
        (lambda c: c.if_test((0, 1), QuantumCircuit(1, 1), [2], [0]), "classical bits"),
        (lambda c: c.x(1), "superposition"),
        (lambda c: c.reset(0), "superposition"),
        (lambda c: c.ccx(0, 1, 2), "ccx on qubits"),
        (lambda c: c.compose(quantum_volume(2, 1, seed=1), [0, 1], inplace=True), "unitary on"),
    ],
)
def test_what_is_not_a_fermionic_state_is_refused(add, cause):
    circuit = hopped()
    add(circuit)
    with pytest.raises(ValueError, match=cause):
        read_circuit(circuit)


def test_other_types_and_long_circuits_are_refused(monkeypatch):
    with pytest.raises(TypeError, match="compile_ansatz"):
        read_circuit(FermionicAnsatz(2, [0], []))
    monkeypatch.setattr(reader, "MAX_GATES", 1)
    with pytest.raises(ValueError, match="over 1 gates"):
        read_circuit(hopped())
