"""Circuits as other libraries hand them over get the small circuit, by every way in."""

import logging

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.library import evolved_operator_ansatz, qaoa_ansatz
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import PassManager
from qiskit_algorithms import TimeEvolutionProblem, TrotterQRTE
from qiskit_nature.second_q.circuit.library import PUCCD, SUCCD, UCCSD, HartreeFock
from qiskit_nature.second_q.mappers import JordanWignerMapper, ParityMapper

from qiskit_tt_mappers import BonsaiMapper, get_device
from tests.helpers import molecule, unitary
from transpiler_passes import (
    BonsaiLayout,
    FrameLayout,
    FrameSynthesis,
    SteinerSynthesis,
    generate_pass_manager,
)
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

DEVICE = get_device("line:6")
PLAIN = {"basis_gates": ["cx", "rz", "sx", "x"], "optimization_level": 1}


def bound(circuit):
    return circuit.assign_parameters(np.random.default_rng(1).normal(size=circuit.num_parameters))


def ucc(mapper=None, kind=UCCSD, orbitals=3, **options):
    shape = (orbitals, (1, 1), mapper or JordanWignerMapper())
    return kind(*shape, initial_state=HartreeFock(*shape), **options)


def nested():
    circuit = ucc()
    for _ in range(3):
        outer = QuantumCircuit(6)
        outer.append(circuit.to_instruction(), range(6)[::-1])
        circuit = outer
    return circuit


def trotter():
    operator = SparsePauliOp(["XZZXII", "YZZYII", "IXZZZX", "IYZZZY", "IIXXYY", "IIYYXX"])
    problem = TimeEvolutionProblem(operator, 0.7, QuantumCircuit(6))
    return TrotterQRTE(num_timesteps=2).evolve(problem).evolved_state


def tapered():
    problem, _ = molecule("H 0 0 0; H 0 0 1; H 0 0 2; H 0 0 3")
    shape = (4, (2, 2), problem.get_tapered_mapper(ParityMapper((2, 2))))
    return UCCSD(*shape, initial_state=HartreeFock(*shape))


def qasm_2():
    text = qasm2.dumps(transpile(bound(ucc()), **PLAIN))
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


CIRCUITS = {
    "UCCSD": ucc,
    "bound": lambda: bound(ucc()),
    "Bonsai": lambda: ucc(BonsaiMapper(DEVICE)),
    "tapered": tapered,
    "PUCCD": lambda: ucc(kind=PUCCD, reps=2),
    "SUCCD": lambda: ucc(kind=SUCCD),
    "nested": nested,
    "flattened": lambda: evolved_operator_ansatz(ucc().operators),
    "Trotter": trotter,
    "OpenQASM 2": qasm_2,
    "OpenQASM 3": lambda: qasm3.loads(qasm3.dumps(transpile(ucc(), **PLAIN))),
}


def level_3_gates(circuit):
    result = transpile(circuit, target=DEVICE, optimization_level=3, seed_transpiler=1)
    return count_two_qubit_gates(result)


def assert_same_unitary(result, circuit):
    given = bound(circuit).decompose(reps=5)
    assert Operator.from_circuit(bound(result)) == unitary(given, result.num_qubits)


@pytest.mark.parametrize("name", CIRCUITS)
def test_the_pass_manager_keeps_the_unitary_in_far_fewer_gates(name):
    circuit = CIRCUITS[name]()
    result = generate_pass_manager(DEVICE, 1, effort=0.03, n_jobs=1).run(circuit)
    assert_same_unitary(result, circuit)
    check_fit(result, DEVICE)
    assert count_two_qubit_gates(result) < 0.7 * level_3_gates(circuit)


def test_qaoa_keeps_its_unitary_and_is_no_larger():
    pairs = [(a, b) for a in range(6) for b in range(a)]
    circuit = qaoa_ansatz(SparsePauliOp.from_sparse_list([("ZZ", p, 1) for p in pairs], 6), 2)
    result = generate_pass_manager(DEVICE, 1, effort=0.03, n_jobs=1).run(circuit)
    assert_same_unitary(result, circuit)
    assert count_two_qubit_gates(result) < level_3_gates(circuit)


@pytest.mark.parametrize("method", ["bonsai", "treespilation", "frame"])
@pytest.mark.parametrize("name", ["UCCSD", "flattened"])
def test_each_stage_plugin_finds_the_rotations(method, name):
    circuit = CIRCUITS[name]()
    result = transpile(
        circuit,
        target=DEVICE,
        optimization_level=0,
        init_method=method,
        layout_method=method,
        seed_transpiler=1,
    )
    assert_same_unitary(result, circuit)
    assert count_two_qubit_gates(result) < level_3_gates(circuit)


@pytest.mark.parametrize("name", ["nested", "OpenQASM 2"])
def test_the_passes_find_them_alone(name):
    circuit = CIRCUITS[name]()
    quick = {"seed": 1, "effort": 0.03, "n_jobs": 1}
    for passes in (
        [BonsaiLayout(DEVICE), SteinerSynthesis(DEVICE)],
        [FrameLayout(DEVICE, **quick), FrameSynthesis(DEVICE, **quick)],
    ):
        result = PassManager(passes).run(circuit)
        assert_same_unitary(result, circuit)
        pairs = [gate.qubits for gate in result.data if len(gate.qubits) > 1]
        assert all(abs(result.find_bit(a).index - result.find_bit(b).index) == 1 for a, b in pairs)


def test_a_plugin_that_finds_nothing_says_so_and_is_no_worse(caplog):
    circuit = synth_qft_full(6)
    with caplog.at_level(logging.WARNING, "transpiler_passes"):
        result = transpile(
            circuit,
            target=DEVICE,
            optimization_level=1,
            init_method="frame",
            layout_method="frame",
            seed_transpiler=1,
        )
    assert "found no Pauli rotations" in caplog.text
    assert_same_unitary(result, circuit)
    assert count_two_qubit_gates(result) <= level_3_gates(circuit)
