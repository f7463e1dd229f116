"""Real targets accept every instruction: angle bounds, dead couplers and per-coupler gates."""

import warnings

import numpy as np
import pytest
import qiskit
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import CZGate, RXGate, RZGate, RZZGate, SXGate, XGate
from qiskit.providers import BackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import InstructionProperties, Target
from qiskit_ibm_runtime import fake_provider

from tests.helpers import fake, random_ansatz, random_evolutions, unitary
from transpiler_passes import VerificationError, compile_ansatz, generate_pass_manager
from transpiler_passes.qiskit_io.native import _laid_out_by_a_pass, check_fit, laid_out

BACKENDS = [
    kind
    for name, kind in sorted(vars(fake_provider).items())
    if name.startswith("Fake") and isinstance(kind, type) and issubclass(kind, BackendV2)
]


def assert_accepted(circuit, target):
    for gate in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)
        assert gate.is_directive() or target.instruction_supported(
            gate.name, qubits, parameters=gate.params
        ), (gate.name, qubits, gate.params)


def bounded_target(with_cz):
    target, pairs = Target(num_qubits=4), [(0, 1), (1, 2), (2, 3)]
    for gate in (RZGate(Parameter("a")), SXGate(), XGate()):
        target.add_instruction(gate, {(q,): None for q in range(4)})
    target.add_instruction(
        RXGate(Parameter("a")), {(q,): None for q in range(4)}, angle_bounds=[(0, 1)]
    )
    errors = {pair: InstructionProperties(error=1 if 3 in pair else 0.01) for pair in pairs}
    target.add_instruction(RZZGate(Parameter("a")), errors, angle_bounds=[(0, np.pi / 2)])
    if with_cz:
        target.add_instruction(CZGate(), errors)
    return target


@pytest.mark.parametrize("with_cz", [True, False])
def test_angles_stay_within_their_bounds_beside_a_dead_coupler(with_cz):
    target, circuit = bounded_target(with_cz), QuantumCircuit(3)
    for k, angle in enumerate([-0.4, 2.0, -2.5, 7.0, 0.3]):
        circuit.rzz(angle, k % 2, 1 + k % 2)
        circuit.rx(-2.0, 1)
    circuit.compose(random_evolutions(np.random.default_rng(0), 3, 1), inplace=True)
    result = generate_pass_manager(target, 1, effort=0.03).run(circuit)
    assert_accepted(result, target)
    assert np.allclose(Operator.from_circuit(result).data, unitary(circuit, 4).data)
    ansatz = random_ansatz(np.random.default_rng(1), 3, 5)[0].with_angles([-2, 0.1, 3, -0.2, 5])
    compiled = compile_ansatz(ansatz, target, "bonsai")
    compiled.verify(target)
    assert_accepted(compiled.circuit, target)


def test_the_check_sees_an_angle_out_of_bounds():
    circuit = QuantumCircuit(4)
    circuit.rzz(-0.4, 0, 1)
    with pytest.raises(VerificationError, match="angle"):
        check_fit(circuit, bounded_target(True))


@pytest.mark.parametrize("kind", BACKENDS, ids=lambda kind: kind.__name__)
def test_every_fake_backend_accepts_a_small_case(kind):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        target = kind().target
        if target.num_qubits < 4:
            pytest.skip("it has too few qubits")
        ansatz = random_ansatz(np.random.default_rng(2), 4, 4)[0].with_angles([0.1, -2, 0.3, 4])
        compiled = compile_ansatz(ansatz, target, "bonsai")
        compiled.verify(target)
    assert compiled.two_qubit_gates
    assert_accepted(compiled.measured(), target)


def test_cairo_has_cx_on_some_couplers_and_ecr_on_others():
    backend, random = fake("CairoV2"), np.random.default_rng(3)
    compiled = compile_ansatz(random_ansatz(random, 20, 8)[0], backend, "bonsai")
    compiled.verify(backend)
    circuit = random_evolutions(random, 14, 2)
    circuit.cx(0, 13)
    options = {"init_method": "bonsai", "layout_method": "bonsai", "optimization_level": 1}
    for result in (
        compiled.circuit,
        generate_pass_manager(backend, 1, effort=0.01).run(circuit),
        transpile(circuit, backend, **options),
    ):
        assert {"cx", "ecr"} <= set(result.count_ops())
        assert_accepted(result, backend.target)


@pytest.mark.skipif(qiskit.__version__.startswith("2.5."), reason="a fallback for later versions")
def test_a_layout_is_set_also_without_qiskits_private_attribute():
    circuit = QuantumCircuit(4)
    circuit.cx(2, 0)
    layout = laid_out(circuit.copy(), [2, 0], [0, 3]).layout
    assert layout.initial_index_layout(filter_ancillas=True) == [2, 0]
    for result in (layout, _laid_out_by_a_pass(circuit, layout).layout):
        assert result.final_index_layout() == [0, 3]
