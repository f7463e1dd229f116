"""Placing a circuit that has no mapping to choose."""

from itertools import pairwise

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import (
    SparsePauliOp,
)
from qiskit.transpiler import PassManager

from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes import FrameLayout


def test_its_two_qubit_gates_and_its_evolutions_land_on_couplers():
    circuit, device = QuantumCircuit(4), get_device("heron")
    circuit.cx(0, 3)
    circuit.append(PauliEvolutionGate(SparsePauliOp(["ZIZI", "IXXI"]), 1), range(4))
    places = (
        PassManager([FrameLayout(device, seed=1)]).run(circuit).layout.initial_index_layout(True)
    )
    assert all(
        DeviceGraph.of(device).distances[places[a], places[b]] == 1
        for a, b in pairwise([0, 3, 1, 2])
    )


def test_a_circuit_wider_than_the_device_is_refused():
    with pytest.raises(ValueError, match="9 qubits"):
        PassManager([FrameLayout(get_device("line:4"))]).run(QuantumCircuit(9))
