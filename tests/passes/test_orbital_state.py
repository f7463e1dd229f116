import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.quantum_info import SparsePauliOp, Statevector, random_pauli_list

from qiskit_tt_mappers.devices.targets import working_target
from tests.helpers import expectation, fake
from tests.mode_circuits import HEAVY_HEX, QUICK, random_unitary, register_probabilities
from transpiler_passes import generate_pass_manager
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

ffsim = pytest.importorskip("ffsim")


def krylov(norb=5):
    """Orbital 0 is filled and the last one empty throughout."""
    rotation = np.eye(norb, dtype=complex)
    rotation[1:-1, 1:-1] = random_unitary(np.random.default_rng(0), norb - 2)
    circuit = QuantumCircuit(2 * norb)
    circuit.append(ffsim.qiskit.PrepareHartreeFockJW(norb, (3, 2)), circuit.qubits)
    for _ in range(3):
        circuit.append(ffsim.qiskit.OrbitalRotationJW(norb, rotation), circuit.qubits)
        circuit.cp(0.9, 2, norb + 2)
    return circuit


def run(circuit, device=HEAVY_HEX, **options):
    result = generate_pass_manager(device, qubits_initially_zero=True, **QUICK, **options).run(
        circuit
    )
    check_fit(result, working_target(device))
    return result


def ffsims_gates(circuit, backend):
    manager = ffsim.qiskit.PRE_INIT
    return count_two_qubit_gates(transpile(manager.run(circuit), backend, seed_transpiler=1))


def test_the_same_bits_arrive_in_the_same_registers():
    circuit = krylov()
    circuit.add_register(ClassicalRegister(6, "left"), ClassicalRegister(4, "right"))
    circuit.barrier()
    circuit.measure(np.random.default_rng(0).permutation(10).tolist(), range(10))
    result = run(circuit, fake("Torino"))
    assert result.cregs == circuit.cregs
    assert np.allclose(register_probabilities(result), register_probabilities(circuit), atol=1e-10)
    assert count_two_qubit_gates(result) < 0.7 * ffsims_gates(circuit, fake("Torino"))


def test_with_no_measurement_the_state_stays_under_jordan_wigner():
    circuit = krylov()
    result = run(circuit)
    state = Statevector(circuit)
    flips = np.flatnonzero(state.probabilities() > 1e-6)
    # Strings that join two of the state's bit strings see the signs between them.
    paulis = random_pauli_list(10, 12, seed=1, phase=False)
    paulis.x = [[(flips[0] ^ other) >> k & 1 for k in range(10)] for other in np.resize(flips, 12)]
    operator = SparsePauliOp(paulis, np.arange(1, 13))
    made = expectation(result, operator.apply_layout(result.layout))
    assert made == pytest.approx(state.expectation_value(operator)) and abs(made) > 0.01


def test_the_plugin_is_a_drop_in_too():
    circuit = krylov().measure_all(inplace=False)
    stages = {"init_method": "frame_state", "layout_method": "frame_state"}
    result = transpile(circuit, fake("Torino"), optimization_level=1, seed_transpiler=1, **stages)
    assert np.allclose(register_probabilities(result), register_probabilities(circuit), atol=1e-10)
    assert count_two_qubit_gates(result) < 0.7 * ffsims_gates(circuit, fake("Torino"))


def test_a_tolerance_saves_gates_and_needs_the_state():
    circuit = krylov()
    circuit.cp(0.01, 1, 8)
    circuit.measure_all()
    assert count_two_qubit_gates(run(circuit, tolerance=0.05)) < count_two_qubit_gates(run(circuit))
    with pytest.raises(ValueError, match="qubits_initially_zero"):
        generate_pass_manager(HEAVY_HEX, tolerance=0.1)


def test_a_gate_that_is_not_fermionic_is_left_to_the_other_methods():
    circuit = QuantumCircuit(4)
    circuit.append(
        ffsim.qiskit.PrepareSlaterDeterminantSpinlessJW(
            4, [0, 1], random_unitary(np.random.default_rng(0), 4)
        ),
        range(4),
    )
    circuit.h(1)
    circuit.measure_all()
    assert np.allclose(register_probabilities(run(circuit)), register_probabilities(circuit))


def test_a_delay_is_kept():
    circuit = QuantumCircuit(2)
    circuit.x(0)
    circuit.delay(160, 0)
    circuit.measure_all()
    assert "delay" in run(circuit, fake("Torino")).count_ops()
