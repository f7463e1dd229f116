"""The state of any qubit circuit, in the circuit's own qubits."""

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit
from qiskit.circuit.random import random_clifford_circuit
from qiskit.quantum_info import Statevector

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from tests.helpers import GRAPHS, assert_fits, random_evolutions, seeds, unitary
from transpiler_passes.qiskit_io.circuits import preparation_circuit
from transpiler_passes.qiskit_io.reading.states import read_state
from transpiler_passes.state_preparation.qubit_states import prepare_qubit_state


@pytest.mark.parametrize("shape", ["line", "star"])
@settings(max_examples=10)
@given(seeds)
def test_cliffords_and_evolutions_make_the_same_state_on_the_device(shape, random):
    size = int(random.integers(2, 7))
    circuit = QuantumCircuit(size)
    for _ in range(2):
        gates = int(random.integers(6))
        circuit.compose(
            random_clifford_circuit(size, gates, seed=random.integers(99)), inplace=True
        )
        circuit.compose(random_evolutions(random, size, gates=1, terms=2), inplace=True)
    state = read_state(circuit)
    graph = DeviceGraph.of(GRAPHS[shape])
    found = prepare_qubit_state(state.rotations, state.clifford, graph, Settings(1, 0.01, 1))
    made = preparation_circuit(found.preparation, found.ansatz, found.ansatz.angles, 6)
    assert_fits(made, GRAPHS[shape])
    wanted = QuantumCircuit(6)
    wanted.unitary(unitary(circuit), found.preparation.placement.ends)
    assert np.abs(Statevector(made).inner(Statevector(wanted))) == pytest.approx(1)
