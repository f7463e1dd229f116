import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate, RZGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import Optimize1qGatesDecomposition

from benchmarks import block_check, rotation_check
from benchmarks.rotation_check import Mismatch, check_rotations

BASIS = ["cx", "rz", "sx", "x"]


def terms(random, special=False):
    """Twelve terms on four qubits. Special ones repeat, cancel and have Clifford angles."""
    labels = ["".join(random.choice(list("IIXYZ"), 4)) for _ in range(4 if special else 12)]
    if special:
        values = random.choice([0.3, -0.3, math.pi / 4 - 0.3, math.pi / 8, math.pi / 4], 12)
        return SparsePauliOp(random.choice(labels, 12).tolist(), values)
    return SparsePauliOp(labels, random.normal(size=12))


def ladders(operator):
    circuit = QuantumCircuit(operator.num_qubits)
    circuit.append(PauliEvolutionGate(operator, 1.0), circuit.qubits)
    return circuit


def routed(operator, level):
    line = CouplingMap.from_line(5)
    options = {"basis_gates": BASIS, "optimization_level": level, "seed_transpiler": 1}
    return transpile(ladders(operator), coupling_map=line, **options)


def is_accepted(circuit, operator, **options):
    try:
        check_rotations(circuit, operator, **options)
    except Mismatch:
        return False
    return True


def is_right(circuit, operator):
    wide = QuantumCircuit(5).compose(ladders(operator).decompose(), range(4))
    return Operator.from_circuit(circuit).equiv(Operator(wide))


def altered(circuit, random):
    """Without one gate, with one turned, with two exchanged, and with a stray one on each qubit."""
    copies = [circuit.copy() for _ in range(8)]
    del copies[0].data[random.integers(len(circuit))]
    k = random.choice([k for k, gate in enumerate(circuit.data) if gate.name == "rz"])
    gate = circuit.data[k]
    turn = random.choice([1e-4, math.pi / 2, math.pi, -2 * gate.params[0]])
    copies[1].data[k] = gate.replace(operation=RZGate(gate.params[0] + turn))
    k = random.integers(len(circuit) - 1)
    copies[2].data[k], copies[2].data[k + 1] = circuit.data[k + 1], circuit.data[k]
    for qubit in range(5):
        copies[3 + qubit].rz(math.pi, qubit)
    return copies


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("seed", range(8))
def test_its_verdict_is_that_of_the_dense_matrices(level, seed):
    random = np.random.default_rng(seed)
    operator = terms(random)
    circuit = routed(operator, level)
    assert is_accepted(circuit, operator)
    for other in altered(circuit, random):
        right = is_right(other, operator)
        assert is_accepted(other, operator) == right
        assert is_accepted(other, operator, any_order=True) == right


@pytest.mark.parametrize("seed", range(20))
def test_equal_strings_merge_and_angles_may_be_clifford(seed):
    operator = terms(np.random.default_rng(seed), special=True)
    merged = []
    for label, value in operator.to_list():
        if merged and merged[-1][0] == label:
            value += merged.pop()[1]
        merged.append((label, value))
    merged = SparsePauliOp.from_list(merged)
    assert is_accepted(routed(merged, 0), operator) and is_accepted(routed(operator, 0), merged)


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("seed", range(5))
def test_another_order_passes_only_when_it_is_allowed(level, seed):
    random = np.random.default_rng(seed)
    operator = terms(random)
    circuit = routed(operator[random.permutation(12)], level)
    assert not is_accepted(circuit, operator)
    assert is_accepted(circuit, operator, any_order=True)
    assert not is_accepted(circuit, operator + SparsePauliOp("XXYY", 0.1), any_order=True)


def test_any_order_finds_a_clifford_term_in_the_middle():
    taken = SparsePauliOp(["IXXI", "IZII", "IYZI", "IIXZ"], [0.3, math.pi / 4, 0.2, 0.5])
    assert is_accepted(routed(taken, 0), taken[[3, 0, 2, 1]], any_order=True)


@pytest.mark.parametrize("seed", range(6))
def test_gate_by_gate_it_also_agrees_with_the_dense_matrices(seed, monkeypatch):
    def only_singly(*problem, singly=False):
        if not singly:
            raise Mismatch
        block_check.match_blocks(*problem, singly=True)

    monkeypatch.setattr(rotation_check, "match_blocks", only_singly)
    monkeypatch.setattr(rotation_check, "_cancels", lambda *_: False)
    random = np.random.default_rng(seed)
    operator = SparsePauliOp(["IIIX", "IIIZ", "IIIY"], [0.3, 0.5, 0.2]) + terms(random)
    circuit = routed(operator, 0)
    merged = Optimize1qGatesDecomposition(BASIS)(circuit)
    merged._layout = circuit.layout
    for other in [merged, *altered(merged, random)]:
        assert is_accepted(other, operator, any_order=True) == is_right(other, operator)
    assert is_accepted(merged, operator)


def test_the_permutation_must_be_the_recorded_one():
    operator = terms(np.random.default_rng(1))
    circuit = routed(operator, 0)
    assert circuit.layout.final_layout is not None
    circuit.layout.final_layout.swap(0, 4)
    assert not is_accepted(circuit, operator)


def test_a_wide_circuit_of_plain_rotations_needs_no_search(monkeypatch):
    monkeypatch.setattr(rotation_check, "match_blocks", None)
    random = np.random.default_rng(1)
    rows = [("XYZ", random.permutation(156)[:3], random.normal()) for _ in range(200)]
    operator = SparsePauliOp.from_sparse_list(rows, 156)
    circuit = transpile(ladders(operator), basis_gates=BASIS, optimization_level=0)
    check_rotations(circuit, operator)
    check_rotations(circuit, operator[::-1], any_order=True)
