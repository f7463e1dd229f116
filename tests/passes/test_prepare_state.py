"""With ``qubits_initially_zero``, the user's own observables need ``apply_layout`` alone."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Statevector
from qiskit_algorithms import VQE, AdaptVQE
from qiskit_nature.second_q.algorithms import GroundStateEigensolver
from qiskit_nature.second_q.circuit.library import UCCSD, HartreeFock
from qiskit_nature.second_q.mappers import JordanWignerMapper, ParityMapper
from scipy.optimize import OptimizeResult

from qiskit_tt_mappers import BonsaiMapper, get_device
from tests.helpers import expectation, fake, molecule, random_hermitian
from transpiler_passes import generate_pass_manager
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

DEVICE = get_device("eagle")


def uccsd(mapper, orbitals=3, particles=(2, 1)):
    shape = (orbitals, particles, mapper)
    return UCCSD(*shape, initial_state=HartreeFock(*shape))


def manager(device=DEVICE, **options):
    return generate_pass_manager(device, 1, effort=0.03, n_jobs=1, **options)


@pytest.mark.parametrize("mapper", [JordanWignerMapper(), ParityMapper(), BonsaiMapper(DEVICE)])
def test_observables_keep_their_values_in_fewer_gates_than_the_unitary(mapper):
    random = np.random.default_rng(1)
    circuit = uccsd(mapper)
    result = manager(qubits_initially_zero=True).run(circuit)
    check_fit(result, DEVICE)
    values = random.normal(size=circuit.num_parameters)
    observable = mapper.map(random_hermitian(random, 6, terms=30, lengths=(2, 4)))
    wanted = Statevector(circuit.assign_parameters(values).decompose(reps=2))
    found = expectation(result.assign_parameters(values), observable.apply_layout(result.layout))
    assert found == pytest.approx(wanted.expectation_value(observable))
    assert count_two_qubit_gates(result) < count_two_qubit_gates(manager().run(circuit))


def test_the_plugin_frame_state_does_the_same_and_measurements_follow_their_qubits():
    device = get_device("line:7")
    circuit = QuantumCircuit(6).compose(uccsd(JordanWignerMapper()).assign_parameters([0.4] * 8))
    wanted = Statevector(circuit.decompose(reps=2)).probabilities_dict()
    circuit.measure_all()
    results = [
        transpile(
            circuit,
            target=device,
            optimization_level=1,
            init_method=name,
            layout_method=name,
            seed_transpiler=1,
        )
        for name in ("frame_state", "frame")
    ]
    assert count_two_qubit_gates(results[0]) < count_two_qubit_gates(results[1])
    sampled = StatevectorSampler(seed=1).run(results[:1], shots=20_000).result()[0].data.meas
    for bits, count in sampled.get_counts().items():
        assert count / 20_000 == pytest.approx(wanted[bits], abs=0.015)


class Counting:
    """A transpiler, as qiskit-algorithms takes one, that counts its circuits."""

    def __init__(self, inner):
        self.inner = inner
        self.calls = 0

    def run(self, circuits, **options):
        self.calls += 1
        return self.inner.run(circuits, **options)


def one_sweep(fun, x0, **_):
    """Minimises the last angle, the double excitation's. The energy is a sine of twice that."""
    step = np.eye(len(x0))[-1]
    middle, right, left = fun(np.array([x0 + k * np.pi / 4 * step for k in (0, 1, -1)]))
    best = x0 + np.arctan2(left - right, left + right - 2 * middle) / 2 * step
    return OptimizeResult(x=best, fun=fun(best), nfev=4)


def test_natures_solver_reaches_fci_through_runtime_and_compiles_each_ansatz_once():
    from qiskit_aer import AerSimulator
    from qiskit_ibm_runtime import EstimatorV2

    problem, exact = molecule()
    backend = AerSimulator.from_backend(fake("ManilaV2"), noise_model=None)
    options = {"default_shots": 30_000, "resilience_level": 0, "simulator": {"seed_simulator": 1}}
    mapper = BonsaiMapper(backend)
    ansatz = uccsd(mapper, orbitals=2, particles=(1, 1))
    transpiler = Counting(manager(backend, qubits_initially_zero=True))
    solver = VQE(
        EstimatorV2(backend, options=options),
        ansatz,
        one_sweep,
        initial_point=np.zeros(3),
        transpiler=transpiler,
    )
    start = ansatz.initial_state
    solver = AdaptVQE(solver, operators=ansatz.operators, initial_state=start, max_iterations=1)
    result = GroundStateEigensolver(mapper, solver).solve(problem)
    assert result.total_energies[0] == pytest.approx(exact, abs=0.005)  # Hartree-Fock is 0.02 off.
    assert result.num_particles[0] == pytest.approx(2, abs=0.01)
    # The VQE's own ansatz, the first state, and the ansatz of the one iteration.
    assert transpiler.calls == 3
