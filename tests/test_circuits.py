"""``compile_circuit`` on objects as ffsim, Nature and Qiskit hand them over."""

import joblib
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.circuit.library import UCCSD, HartreeFock
from qiskit_nature.second_q.mappers import JordanWignerMapper, ParityMapper
from scipy.linalg import expm

from qiskit_tt_mappers import get_device
from qiskit_tt_workflows import estimate
from tests.helpers import fake, jw, random_hermitian
from tests.mode_circuits import (
    GRID,
    HEAVY_HEX,
    QUICK,
    ansatz_state,
    assert_makes,
    distance,
    near_identity,
    random_plain_circuit,
    random_unitary,
)
from transpiler_passes import compile_circuit

ffsim = pytest.importorskip("ffsim")
fq = ffsim.qiskit
RANDOM = np.random.default_rng(0)
NORB, NELEC = 3, (2, 1)
U, V = (random_unitary(RANDOM, NORB) for _ in range(2))
SYMMETRIC = ffsim.random.random_real_symmetric_matrix(NORB, seed=1)
LAYERS = {"n_reps": 2, "with_final_orbital_rotation": True, "seed": 1}
GIVENS = ffsim.GivensAnsatzOp.from_orbital_rotation(U)
NUMBERS = ffsim.NumNumAnsatzOpSpinBalanced.from_diag_coulomb_mats(np.array([SYMMETRIC, -SYMMETRIC]))
FACTORISED = ffsim.random.random_double_factorized_hamiltonian(NORB, rank=2, seed=1)
COULOMB = ffsim.random.random_diagonal_coulomb_hamiltonian(NORB, seed=1)
SPINFUL = [
    fq.OrbitalRotationJW(NORB, (U, None)),
    fq.OrbitalRotationJW(NORB, V).inverse(),
    fq.DiagCoulombEvolutionJW(NORB, (SYMMETRIC, U.real, None), 0.7),
    fq.DiagCoulombEvolutionJW(NORB, SYMMETRIC, 0.7, z_representation=True),
    fq.NumOpSumEvolutionJW(NORB, (U[0].real, U[1].real), 0.7),
    fq.GivensAnsatzOpJW(GIVENS),
    fq.NumNumAnsatzOpSpinBalancedJW(NUMBERS),
    fq.FermionicFFTJW(NORB),
    fq.UCJOpSpinBalancedJW(ffsim.random.random_ucj_op_spin_balanced(NORB, **LAYERS)),
    fq.UCJOpSpinUnbalancedJW(ffsim.random.random_ucj_op_spin_unbalanced(NORB, **LAYERS)),
    fq.SimulateTrotterDoubleFactorizedJW(FACTORISED, 0.3, n_steps=1, order=1),
    fq.SimulateTrotterDiagCoulombSplitOpJW(COULOMB, 0.3, n_steps=2, order=1),
]
SPINLESS = [
    fq.OrbitalRotationSpinlessJW(NORB, V),
    fq.DiagCoulombEvolutionSpinlessJW(NORB, SYMMETRIC, 0.7),
    fq.NumOpSumEvolutionSpinlessJW(NORB, U[0].real, 0.7),
    fq.GivensAnsatzOpSpinlessJW(GIVENS),
    fq.FermionicFFTSpinlessJW(NORB),
    fq.UCJOpSpinlessJW(ffsim.random.random_ucj_op_spinless(NORB, **LAYERS)),
]
STARTS = [
    (fq.PrepareHartreeFockJW(NORB, NELEC), SPINFUL[1]),
    (fq.PrepareHartreeFockSpinlessJW(NORB, 2), SPINLESS[0]),
    *((fq.PrepareSlaterDeterminantJW(NORB, ([2, 0], [1]), (U, V)), gate) for gate in SPINFUL),
    *((fq.PrepareSlaterDeterminantSpinlessJW(NORB, [2, 1], U), gate) for gate in SPINLESS),
]


def in_a_row(*gates):
    circuit = QuantumCircuit(gates[0].num_qubits)
    for gate in gates:
        circuit.append(gate, circuit.qubits)
    return circuit


def as_ffsim_simulates(gate):
    """Its simulator takes these gates only through their definitions."""
    names = ["*trotter*", "*ansatz*", "*fft*", "num_op_sum*"]
    return in_a_row(gate).decompose(gates_to_decompose=names, reps=2)


def simulated(circuit):
    state = fq.final_state_vector(circuit)
    return fq.ffsim_vec_to_qiskit_vec(state.vec, state.norb, state.nelec)


def impurity_steps(norb, steps, coupling=1.0):
    hopping = np.diag(np.linspace(-2, 2, norb))
    hopping[norb // 2] = hopping[:, norb // 2] = coupling * np.cos(np.arange(norb)) / norb**0.5
    circuit = in_a_row(fq.PrepareHartreeFockJW(norb, (norb // 2, norb // 2)))
    for _ in range(steps):
        circuit.append(fq.OrbitalRotationJW(norb, expm(-0.4j * hopping)), circuit.qubits)
        circuit.cp(-1.1, norb // 2, norb + norb // 2)
    return circuit


def test_the_list_of_gates_holds_all_of_ffsims():
    tried = {type(gate).__name__ for pair in STARTS for gate in pair}
    assert tried == {name for name in fq.__all__ if name.endswith("JW")}


@pytest.mark.parametrize(("start", "gate"), STARTS, ids=lambda gate: gate.name)
def test_each_gate_of_ffsim_makes_its_simulators_state(start, gate):
    circuit = in_a_row(start, gate)
    due = simulated(in_a_row(start).compose(as_ffsim_simulates(gate)))
    assert distance(due, Statevector(circuit)) < 1e-10
    compiled = compile_circuit(circuit.measure_all(inplace=False), HEAVY_HEX, **QUICK)
    assert_makes(compiled, due, HEAVY_HEX)
    assert compiled.conventions.spin_order == ("blocked" if gate.num_qubits > NORB else None)


@pytest.mark.parametrize("option", [{"tol": 0.5}, {"max_givens": 1}])
def test_a_truncated_gate_stands_for_its_truncated_circuit(option):
    rotation = near_identity(np.random.default_rng(1), NORB, 0.2)
    start = fq.PrepareHartreeFockJW(NORB, NELEC)
    circuit = in_a_row(start, fq.OrbitalRotationJW(NORB, rotation, **option))
    whole = in_a_row(start, fq.OrbitalRotationJW(NORB, rotation))
    assert distance(Statevector(circuit), Statevector(whole)) > 0.01
    assert_makes(compile_circuit(circuit, HEAVY_HEX, **QUICK), Statevector(circuit), HEAVY_HEX)


@pytest.mark.parametrize("seed", range(8))
def test_plain_gates_on_any_device(seed):
    random = np.random.default_rng(seed)
    device = [HEAVY_HEX, GRID, CouplingMap.from_line(6), CouplingMap.from_full(6)][seed % 4]
    circuit = random_plain_circuit(random, length=120, gaps=[2] if seed < 4 else [])
    assert_makes(compile_circuit(circuit, device, **QUICK), Statevector(circuit), device)


def test_reversing_the_modes_only_renames_them():
    circuit = random_plain_circuit(np.random.default_rng(1), length=60)
    compiled = compile_circuit(circuit.reverse_bits(), HEAVY_HEX, **QUICK)
    assert_makes(compiled, Statevector(circuit).reverse_qargs(), HEAVY_HEX)


@pytest.mark.parametrize("flips", [[], [1], [0, 1, 2]])
def test_an_occupation_state_needs_no_gate(flips):
    circuit = QuantumCircuit(3)
    for qubit in flips:
        circuit.x(qubit)
    compiled = compile_circuit(circuit, HEAVY_HEX, **QUICK)
    assert compiled.two_qubit_gates == 0
    assert_makes(compiled, Statevector(circuit), HEAVY_HEX)


@pytest.mark.parametrize("mapper", [JordanWignerMapper(), ParityMapper((1, 1))])
def test_natures_ucc_under_any_mapper(mapper):
    def ucc(own):
        return UCCSD(2, (1, 1), own, initial_state=HartreeFock(2, (1, 1), own))

    values = [0.1, -0.3, 0.5]
    circuit = ucc(mapper)
    circuit.measure_all()
    compiled = compile_circuit(circuit, HEAVY_HEX, **QUICK).assign_parameters(values)
    due = Statevector(ucc(JordanWignerMapper()).assign_parameters(values).decompose(reps=3))
    assert_makes(compiled, due, HEAVY_HEX)
    assert "measure" in circuit.count_ops()


def test_a_tolerance_trades_gates_against_a_distance_that_holds():
    circuit = impurity_steps(4, 3, coupling=0.1)
    gates = []
    for tolerance in (0, 0.02, 0.3):
        compiled = compile_circuit(circuit, HEAVY_HEX, tolerance=tolerance, **QUICK)
        compiled.verify(HEAVY_HEX, circuit=circuit)
        true = distance(ansatz_state(compiled.ansatz), simulated(circuit))
        assert true - 1e-12 <= compiled.distance <= max(tolerance, 1e-9)
        gates.append(compiled.two_qubit_gates)
    assert gates[0] > gates[1] > gates[2]


def test_at_the_width_of_a_device_frames_beat_the_givens_rotations_alone():
    circuit = impurity_steps(24, 5)
    compiled = compile_circuit(circuit, fake("Fez"), **QUICK)
    compiled.verify(fake("Fez"))
    givens = circuit.decompose().count_ops()["xx_plus_yy"]
    assert compiled.method == "orbital" and compiled.two_qubit_gates < 2 * givens / 3


def test_estimate_takes_the_result():
    circuit = impurity_steps(3, 2)
    compiled = compile_circuit(circuit, get_device("line:8"), **QUICK)
    operator = random_hermitian(np.random.default_rng(0), 6, terms=8, lengths=(2,))
    found = estimate(compiled, operator, StatevectorSampler(seed=1), shots=20_000, seed=1)
    exact = Statevector(circuit).expectation_value(jw(operator, 6)).real
    assert abs(found.value - exact) < 4 * found.error < 0.3


def test_a_list_gives_each_circuit_its_own_result_on_any_workers():
    circuits = [random_plain_circuit(np.random.default_rng(k), 4, 12) for k in range(8)]
    alone = [compile_circuit(circuit, HEAVY_HEX, **QUICK).gate_list() for circuit in circuits]
    with joblib.parallel_config(backend="threading", n_jobs=2):
        together = compile_circuit(tuple(circuits), HEAVY_HEX, seed=1, effort=QUICK["effort"])
    assert [compiled.gate_list() for compiled in together] == alone
    assert compile_circuit([], HEAVY_HEX) == []


def test_a_bad_circuit_of_a_list_is_named():
    bad = QuantumCircuit(2)
    bad.h(1)
    with pytest.raises(ValueError, match="circuit 1 of the list: h on qubit 1"):
        compile_circuit([QuantumCircuit(2), bad], HEAVY_HEX)


@pytest.mark.parametrize("tolerance", [-0.1, np.nan, 2, "0.1", None, True])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises((TypeError, ValueError), match="tolerance"):
        compile_circuit(QuantumCircuit(2), HEAVY_HEX, tolerance=tolerance)


def test_a_small_device_is_refused():
    with pytest.raises(ValueError, match="larger device"):
        compile_circuit(impurity_steps(4, 2), CouplingMap.from_line(3), **QUICK)
