"""Simulating on the used qubits."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import (
    SparsePauliOp,
)

from qiskit_tt_mappers import get_device
from tests.helpers import (
    random_evolutions,
)
from transpiler_passes.qiskit_io.simulation import expectation_value, same_unitary


def test_a_wide_circuit_is_simulated_on_its_few_qubits():
    circuit = QuantumCircuit(100)
    circuit.ry(0.7, 93)
    circuit.cx(93, 4)
    observable = SparsePauliOp.from_sparse_list([("XX", [4, 93], 2), ("Z", [50], 1)], 100)
    assert expectation_value(circuit, observable) == pytest.approx(2 * np.sin(0.7) + 1)


def test_two_layouts_of_one_circuit_agree_until_a_tiny_angle_is_lost():
    circuit = random_evolutions(np.random.default_rng(0), 4)
    first, second = (
        transpile(
            circuit,
            target=get_device("line:7"),
            optimization_level=1,
            seed_transpiler=1,
            initial_layout=places,
        )
        for places in ([0, 1, 2, 3], [6, 4, 2, 1])
    )
    assert same_unitary(first, second) is True
    second.rz(1e-8, second.layout.final_index_layout()[0])
    assert same_unitary(first, second) is False
    second.rz(Parameter("t"), 0)
    assert same_unitary(first, second) is None
