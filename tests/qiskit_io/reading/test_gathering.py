"""Flattened circuits as rotations, with the same unitary and global phase."""

import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, Pauli
from qiskit.synthesis import synth_qft_full

from tests.helpers import random_evolutions, seeds
from transpiler_passes.qiskit_io.reading import gathering
from transpiler_passes.qiskit_io.reading.gathering import gather_rotations

BASES = [["cx", "rz", "h", "sx", "sxdg"], ["cz", "rz", "sx"], ["ecr", "rz", "sx", "x"], ["cx", "u"]]


def matrix(circuit):
    return Operator(circuit.decompose(["pauli_rotations", "PauliEvolution"], reps=2))


def flattened(random, basis, level=1):
    circuit = random_evolutions(random, 5, gates=6)
    return transpile(circuit, basis_gates=basis, optimization_level=level)


@pytest.mark.parametrize("basis", BASES, ids=str)
@settings(max_examples=4)
@given(seeds)
def test_evolutions_are_found_in_any_basis(basis, random):
    """A transpiler merges changes of basis into an angle, which shows only if it is small."""
    circuit = QuantumCircuit(5)
    for _ in range(8):
        label = "".join(random.permutation(["I", *random.choice(list("XYZ"), 4)]))
        circuit.append(PauliEvolutionGate(Pauli(label), random.normal(0, 0.1)), range(5))
    circuit = transpile(circuit, basis_gates=basis, optimization_level=1)
    result = gather_rotations(circuit)
    assert matrix(result) == Operator(circuit)
    assert basis[0] not in result.count_ops()


@settings(max_examples=10)
@given(seeds)
def test_any_gates_between_them_keep_their_meaning(random):
    circuit = flattened(random, BASES[0], level=0)
    circuit.compose(random_circuit(5, 3, seed=random.integers(1000)), inplace=True)
    circuit.compose(flattened(random, BASES[1]), inplace=True)
    assert matrix(gather_rotations(circuit)) == Operator(circuit)


def test_a_fourier_transform_and_a_circuit_past_the_limit_stay(monkeypatch):
    assert gather_rotations(synth_qft_full(8)) == synth_qft_full(8)
    chain = QuantumCircuit(8)
    for qubit in range(7):
        chain.rzz(0.3, qubit, qubit + 1)
    assert gather_rotations(chain).count_ops() == {"pauli_rotations": 1}
    monkeypatch.setattr(gathering, "MAX_GATES", 6)
    assert gather_rotations(chain) == chain
