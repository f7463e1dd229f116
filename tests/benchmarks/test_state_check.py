import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from benchmarks import state_check
from benchmarks.state_check import Mismatch, distance
from tests.benchmarks.test_rotation_check import BASIS, altered, ladders, routed, terms


def source_of(operator):
    return transpile(ladders(operator), basis_gates=BASIS, optimization_level=0)


def spread_out(source):
    """On every third qubit of a line, so that swaps move spare qubits."""
    options = {"basis_gates": BASIS, "optimization_level": 0, "seed_transpiler": 1}
    line = CouplingMap.from_line(30)
    return transpile(source, coupling_map=line, initial_layout=[0, 3, 6, 9], **options)


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("seed", range(4))
def test_its_verdict_is_that_of_the_dense_matrices(level, seed):
    random = np.random.default_rng(seed)
    operator = terms(random)
    circuit, source = routed(operator, level), source_of(operator)
    wanted = Operator(QuantumCircuit(5).compose(source, range(4)))
    assert distance(circuit, source) < 1e-9
    for other in altered(circuit, random):
        try:
            is_near = distance(other, source) < 1e-6
        except Mismatch:
            is_near = False
        assert is_near == Operator.from_circuit(other).equiv(wanted)


@pytest.mark.parametrize("qubit", [0, 29])
def test_a_stray_rotation_shows_as_half_its_angle_on_a_spare_qubit_too(qubit):
    source = source_of(terms(np.random.default_rng(0)))
    circuit = spread_out(source)
    assert distance(circuit, source) < 1e-9
    circuit.rz(1e-3, qubit)
    assert distance(circuit, source) == pytest.approx(5e-4, rel=0.2)


def test_spare_qubits_must_end_where_the_layout_says():
    source = source_of(terms(np.random.default_rng(0)))
    circuit = spread_out(source)
    circuit.swap(28, 29)
    with pytest.raises(Mismatch, match="spare"):
        distance(circuit, source)


def test_too_many_qubits_are_refused():
    circuit = QuantumCircuit(state_check.MAX_QUBITS + 1)
    with pytest.raises(Mismatch, match="too many"):
        distance(circuit, circuit)
