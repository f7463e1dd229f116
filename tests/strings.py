"""Random Pauli strings, and the matrices of their rotations by SciPy."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator, SparsePauliOp
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.paulis import from_label, to_label
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from tests.helpers import GRAPHS
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.pull_back import pull_back
from transpiler_passes.steps.frame import Turn

SHAPES = {name: DeviceGraph.of(coupling) for name, coupling in GRAPHS.items()}


def random_strings(random, size, count, most=None):
    """Signed strings on 1 to ``most`` qubits."""
    supports = (
        random.permutation(size)[: random.integers(1, 1 + (most or size))] for _ in range(count)
    )
    strings = (PauliString.of((int(q), int(random.integers(1, 4))) for q in s) for s in supports)
    return [string.turned(2 * int(random.integers(2))) for string in strings]


def on_pairs(pairs, labels=("XX", "YY", "ZZ")):
    return [from_label(label, 2).relabelled(pair) for pair in pairs for label in labels]


def random_steps(random, size, count, index=0):
    return [
        Move(int(a), int(s), int(b), int(t))
        if random.random() < 0.7
        else Turn(int(a), int(s), 1, index)
        for (a, b), (s, t) in (
            (random.permutation(size)[:2], random.choice([1, 2, 2, 3], 2)) for _ in range(count)
        )
    ]


def matrix(string, size):
    return SparsePauliOp(to_label(string, size)).to_matrix()


def product_of(strings, angles, size, order=None):
    total = np.eye(1 << size)
    for k in range(len(strings)) if order is None else order:
        total = expm(-1j * angles[k] * matrix(strings[k], size)) @ total
    return total


def assert_on_couplers(program, graph):
    assert all(edge_of(s.a, s.b) in graph.couplers for s in program.steps if isinstance(s, Move))


def assert_is_product(program, strings, graph, order=None):
    """With its global phase, between the two relabellings that it states."""
    size, angles = graph.num_qubits, np.random.default_rng(0).normal(size=len(strings)).tolist()
    starts, ends = ([row.get(q, q) for q in range(size)] for row in (program.starts, program.ends))
    circuit = QuantumCircuit(size)
    circuit.append(PermutationGate(np.argsort(starts)), range(size))
    circuit.compose(to_circuit(program.steps, angles, size, program.phase), inplace=True)
    circuit.append(PermutationGate(ends), range(size))
    assert_on_couplers(program, graph)
    assert np.allclose(Operator(circuit).data, product_of(strings, angles, size, order))


def assert_pulls_back(program, strings, graph, *, any_order=False):
    """The same at any width, up to the phase."""
    size = graph.num_qubits
    rotations, frame = pull_back(
        to_circuit(program.steps, list(ParameterVector("t", len(strings))), size)
    )
    starts = [program.starts.get(q, q) for q in range(size)]
    made = {r.generator: r.string.turned(int(1 - r.weight)) for r in rotations}
    assert made == {k: string.relabelled(starts) for k, string in enumerate(strings)}
    for qubit in range(size):
        for letter in (X, Z):
            image = frame.pulled[program.ends.get(qubit, qubit)][letter]
            assert image == PauliString.single(starts[qubit], letter)
    order = [rotation.generator for rotation in rotations]
    for k, first in enumerate(() if any_order else order):
        assert not any(j < first and strings[j].anticommutes(strings[first]) for j in order[k:])
    assert_on_couplers(program, graph)
