"""The passes and plugins, each way that they can be reached."""

import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate, RZZGate
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp
from qiskit.synthesis import MatrixExponential, SuzukiTrotter
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import HLSConfig
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.utils.utils import is_isa_circuit
from scipy.linalg import expm

from qiskit_tt_mappers import load_mapper
from tests.helpers import (
    GRAPHS,
    assert_fits,
    expectation,
    fake,
    jw,
    jw_state,
    random_ansatz,
    random_evolutions,
    random_hermitian,
    seeds,
    unitary,
)
from transpiler_passes import (
    BonsaiLayout,
    FrameLayout,
    Treespilation,
    generate_pass_manager,
)
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

BASIS = ["cx", "rz", "sx", "x", "if_else"]
METHODS = ["bonsai", "treespilation", "frame"]


def preset(name, level=1):
    return lambda c, g: transpile(
        c,
        coupling_map=g,
        basis_gates=BASIS,
        optimization_level=level,
        init_method=name,
        layout_method=name,
        seed_transpiler=1,
    )


def plugin(name):
    config = HLSConfig(PauliEvolution=[name])
    return lambda c, g: transpile(
        c,
        coupling_map=g,
        basis_gates=BASIS,
        optimization_level=1,
        hls_config=config,
        seed_transpiler=1,
    )


ROUTES = {
    **{name: preset(name) for name in METHODS},
    "steiner plugin": plugin("steiner"),
    "frame plugin": plugin("frame"),
    "manager": lambda c, g: generate_pass_manager(g, 1, effort=0.1).run(c),
}
routes = pytest.mark.parametrize("route", ROUTES.values(), ids=ROUTES)
PAIR = CouplingMap.from_line(2)


def single(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


@routes
@settings(max_examples=8)
@given(seeds, st.sampled_from(list(GRAPHS)), st.booleans())
def test_random_circuits_keep_their_operator_and_phase(route, random, name, mixed):
    circuit = QuantumCircuit(5, global_phase=0.3)
    circuit.h(range(3))
    for _ in range(2):
        circuit.compose(random_evolutions(random, 5, 2), inplace=True)
        if mixed:
            circuit.cx(0, 4)
            circuit.ccx(3, 1, 2)
    circuit.t(range(2, 5))
    result = route(circuit, GRAPHS[name])
    assert_fits(result, GRAPHS[name])
    assert np.allclose(Operator.from_circuit(result).data, unitary(circuit, 6).data, atol=1e-6)


@routes
def test_identity_terms_keep_their_phase_with_symbolic_time(route):
    result = route(
        single(PauliEvolutionGate(SparsePauliOp(["II", "ZZ"], [0.7, 0.3]), Parameter("t"))), PAIR
    )
    assert Operator.from_circuit(result.assign_parameters([0.4])) == np.exp(-0.28j) * Operator(
        RZZGate(0.24)
    )


@routes
@pytest.mark.parametrize("label", ["1+", "XZ"])
def test_sparse_observables_get_their_exact_evolution(route, label):
    observable = SparseObservable(label)
    expected = expm(-0.7j * SparsePauliOp.from_sparse_observable(observable).to_matrix())
    assert np.allclose(
        Operator.from_circuit(route(single(PauliEvolutionGate(observable, 0.7)), PAIR)).data,
        expected,
    )


@routes
def test_the_first_term_acts_first_and_a_gates_own_formula_is_honoured(route):
    operator = SparsePauliOp(["XI", "ZZ"])
    first, second = (expm(-0.7j * term.to_matrix()) for term in operator)
    fourth = PauliEvolutionGate(operator, 0.7, synthesis=SuzukiTrotter(order=4, reps=3))
    for gate, expected in (
        (PauliEvolutionGate(operator, 0.7), second @ first),
        (
            PauliEvolutionGate(operator, 0.7, synthesis=MatrixExponential()),
            expm(-0.7j * operator.to_matrix()),
        ),
        (fourth, Operator(fourth.synthesis.synthesize(fourth)).data),
    ):
        assert np.allclose(
            Operator.from_circuit(route(single(gate), PAIR)).data, expected, atol=1e-9
        )


@routes
def test_compiling_twice_gives_one_circuit_and_leaves_the_gate_alone(route):
    circuit = random_evolutions(np.random.default_rng(1), 4, 1, 5)
    gate = circuit.data[0].operation
    before = (gate.operator.copy(), copy.copy(vars(gate.synthesis)), circuit.copy())
    first = route(circuit, GRAPHS["line"])
    transpile(
        circuit,
        basis_gates=BASIS,
        hls_config=HLSConfig(PauliEvolution=[("frame", {"seed": 9, "effort": 0.1})]),
    )
    assert (
        route(circuit, GRAPHS["line"]) == first
        and (gate.operator, vars(gate.synthesis), circuit) == before
    )


@routes
def test_nothing_crosses_measurements_resets_barriers_or_if_blocks(route):
    circuit, flip = QuantumCircuit(4, 6), PauliEvolutionGate(SparsePauliOp("XYX"), np.pi / 2)
    circuit.append(flip, [0, 1, 3])
    circuit.measure(3, 4)
    circuit.reset(0)
    circuit.append(flip, [0, 2, 3])
    circuit.barrier()
    with circuit.if_test((4, 1)):
        circuit.append(flip, [3, 1, 2])
    circuit.measure(1, 5)
    circuit.h(0)
    circuit.append(PauliEvolutionGate(SparsePauliOp("XXZ"), np.pi / 2), [0, 1, 2])
    circuit.h(0)
    circuit.measure(range(4), range(4))
    result = route(circuit, CouplingMap.from_line(5))
    assert result.count_ops()["barrier"] == 1
    assert AerSimulator().run(result, shots=20).result().get_counts() == {"011110": 20}


def assert_prepares(result, ansatz, generators):
    angles, probe = (
        np.linspace(0.2, 1, len(generators)),
        random_hermitian(np.random.default_rng(0), 5, 40),
    )
    observable = load_mapper(result.metadata["mapper"]).map(probe).apply_layout(result.layout)
    expected = jw_state(5, ansatz.occupied, generators, angles).expectation_value(jw(probe, 5))
    assert expectation(result.assign_parameters(angles), observable) == pytest.approx(expected)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    ("level", "backend"), list(enumerate(["Sherbrooke", "Fez", "Nighthawk", "Brisbane"]))
)
def test_fermionic_circuits_through_transpile(name, level, backend):
    ansatz, generators = random_ansatz(np.random.default_rng(level), 5, 5)
    result = transpile(
        ansatz.to_circuit(),
        fake(backend),
        optimization_level=level,
        init_method=name,
        layout_method=name,
        seed_transpiler=1,
    )
    assert is_isa_circuit(result, fake(backend).target) == ""
    assert_prepares(result, ansatz, generators)


@pytest.mark.parametrize("build", [BonsaiLayout, Treespilation, FrameLayout, None])
def test_fermionic_circuits_through_our_own_managers(build):
    (ansatz, generators), device = random_ansatz(np.random.default_rng(8), 5, 6), fake("Brisbane")
    circuit = ansatz.to_circuit()
    result = (PassManager([build(device)]) if build else generate_pass_manager(device, 1)).run(
        circuit
    )
    assert_fits(result, device.coupling_map)
    assert_prepares(result, ansatz, generators)
    assert circuit.metadata["mapper"]["tree"] == "jordan_wigner"


def test_a_fermionic_circuit_with_other_gates_stays_jordan_wigner():
    ansatz, generators = random_ansatz(np.random.default_rng(8), 5, 4)
    circuit = ansatz.to_circuit()
    circuit.barrier()
    result = generate_pass_manager(GRAPHS["grid"], 1, effort=0.1).run(circuit)
    assert result.metadata["mapper"]["tree"] == "jordan_wigner"
    assert_prepares(result, ansatz, generators)


def test_the_manager_is_never_worse_than_level_3():
    device, plain = fake("Sherbrooke"), QuantumCircuit(3)
    for _ in range(4):
        plain.cx(0, 1)
        plain.ry(0.3, [0, 1])
    counts = []
    for circuit in (plain, random_evolutions(np.random.default_rng(2), 6, 6)):
        ours = generate_pass_manager(device, 1, effort=0.1).run(circuit)
        theirs = transpile(circuit, device, optimization_level=3, seed_transpiler=1)
        assert is_isa_circuit(ours, device.target) == ""
        counts.append(count_two_qubit_gates(ours) / count_two_qubit_gates(theirs))
    assert counts[0] <= 1 and counts[1] < 0.7
