import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler
from qiskit.transpiler import CouplingMap, Target
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz, get_device
from qiskit_tt_workflows import Experiment, NoisySampler, estimate
from tests.estimation.cases import LINE, Wrapper, compiled_for, exact, hubbard, molecule, quench
from tests.helpers import fake, random_ansatz, random_hermitian
from transpiler_passes import CompiledAnsatz
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, used_qubits

pytestmark = pytest.mark.filterwarnings("error:the signal")


@pytest.mark.parametrize("method", ["frame", "treespilation", "bonsai"])
def test_noise_is_corrected_under_each_method(method, tmp_path):
    compiled, hamiltonian, truth = molecule(kept=3, method=method)
    compiled.save(tmp_path / "saved.json")
    loaded = CompiledAnsatz.load(tmp_path / "saved.json")
    result = estimate(loaded, hamiltonian, NoisySampler(LINE, seed=1), shots=400_000, seed=1)
    assert abs(result.value - truth) < 3 * result.error < (result.raw - truth) / 4
    assert result.control == "exact" and result.classical == pytest.approx(truth)
    assert result.reference > truth + 1e-2


def test_errors_match_the_spread_between_runs():
    compiled, hamiltonian, truth = molecule()
    sampler = NoisySampler(LINE, seed=2, zz_angle=0.02, readout_bias=0.5)
    runs = [estimate(compiled, hamiltonian, sampler, shots=200_000, seed=k) for k in range(20)]
    scores = np.array([(run.value - truth) / run.error for run in runs])
    assert np.mean(abs(scores) < 2) >= 0.9 and 0.5 < np.sqrt(np.mean(scores**2)) < 1.3


@pytest.mark.parametrize("seed", range(8))
def test_any_ansatz_and_operator_without_noise(seed):
    random = np.random.default_rng(seed)
    ansatz = random_ansatz(random, 4, 4)[0].with_angles(random.normal(size=4))
    compiled = compiled_for(ansatz, preserve_fock=bool(seed % 2))
    operator = random_hermitian(random, 4, 12)
    result = estimate(compiled, operator, NoisySampler(LINE, seed=1, scale=0), shots=10**5, seed=1)
    truth = exact(compiled, operator)
    assert abs(result.value - truth) < 4 * result.error + 1e-9 < 0.15
    assert abs(result.raw - truth) < 0.1


def test_value_follows_the_device_and_not_the_twins():
    """A device that makes another state than the twins suggest is reported as it is."""
    compiled, hamiltonian, truth = molecule()
    experiment = Experiment(compiled, hamiltonian, shots=2_000_000, seed=1)
    experiment.plan.points[0].angles[0] *= -1
    result = experiment.run(NoisySampler(LINE, seed=1))
    other = exact(compiled.with_angles(-np.array(compiled.ansatz.angles)), hamiltonian)
    assert abs(result.value - other) < 3 * result.error < (other - truth) / 10


@pytest.mark.parametrize("shots", [4_001, 33_333, 1_000_003])
def test_circuits_fit_the_device_and_the_budget(shots):
    compiled, hamiltonian, _ = molecule(device="eagle")
    device = get_device("eagle")
    sampler = Wrapper(NoisySampler(device, seed=1))
    result = estimate(compiled, hamiltonian, sampler, shots=shots, seed=1)
    assert 0.9 * shots < sampler.shots == result.shots <= shots
    for pub in sampler.pubs:
        check_fit(pub.circuit, device)
        assert used_qubits(pub.circuit) == compiled.active_qubits
        assert count_two_qubit_gates(pub.circuit) == compiled.two_qubit_gates


def test_several_operators_share_the_shots():
    compiled, hamiltonian, _ = molecule()
    number = FermionicOp({f"+_{k} -_{k}": 1 for k in range(8)}, 8)
    operators = {"H": hamiltonian, "N": number, "n": FermionicOp({"+_2 -_2": 1}, 8)}
    sampler = Wrapper(NoisySampler(LINE, seed=1))
    results = estimate(compiled, operators, sampler, shots=500_000, seed=1)
    assert sampler.shots <= 500_000 and list(results) == list(operators)
    for key, operator in operators.items():
        assert abs(results[key].value - exact(compiled, operator)) < 3 * results[key].error + 1e-9
    assert results["N"].error == 0 and results["n"].error < 2e-3


@pytest.mark.parametrize("repulsion", [4.0, 0.0])
@pytest.mark.parametrize("without", [[], ["folding"]])
def test_a_quench_is_corrected_by_folding_or_by_free_fermions(repulsion, without):
    compiled = quench(repulsion)
    operators = [
        FermionicOp({"+_2 -_2 +_3 -_3": 1}, 6),
        hubbard(3, 0),
        FermionicOp({"+_0 -_0": 1}, 6),
    ]
    sampler = NoisySampler(LINE, seed=1)
    results = estimate(compiled, operators, sampler, shots=10**6, seed=1, without=without)
    for operator, result in zip(operators, results, strict=True):
        assert abs(result.value - exact(compiled, operator)) < 3 * result.error
        assert result.error < (0.3 if without else 0.05)
    truth = exact(compiled, operators[2])
    assert abs(results[2].value - truth) < abs(results[2].raw - truth) / 2


def test_random_bits_warn_and_give_a_wide_error():
    compiled, hamiltonian, truth = molecule()
    random, width = np.random.default_rng(0), len(compiled.active_qubits)
    noise = Wrapper(
        NoisySampler(LINE), lambda a: random.integers(2**width, size=a.shape, dtype="u1")
    )
    with pytest.warns(UserWarning, match="signal is gone"):
        result = estimate(compiled, hamiltonian, noise, shots=100_000, seed=1)
    assert not result.reliable and result.error > abs(result.value - truth) > 0.5


def test_weak_signal_warns():
    compiled, hamiltonian, _ = molecule()
    with pytest.warns(UserWarning, match="signal is weak"):
        estimate(compiled, hamiltonian, NoisySampler(LINE, seed=1, scale=25), shots=10**5, seed=1)


def test_sampler_that_reuses_its_seed_for_every_circuit():
    """Its rows repeat each other's shots, so they are worth fewer than they count."""
    compiled, hamiltonian, truth = molecule("h2", device="line:4")
    runs = [
        estimate(compiled, hamiltonian, StatevectorSampler(seed=k), shots=6_000, seed=k)
        for k in range(12)
    ]
    assert np.mean([((run.value - truth) / run.error) ** 2 for run in runs]) < 2


def test_reference_state_needs_no_probe():
    compiled, hamiltonian, _ = molecule()
    still = compiled.with_angles([0.0] * 6)
    result = estimate(still, hamiltonian, NoisySampler(LINE, seed=1), shots=50_000, seed=1)
    assert abs(result.value - exact(still, hamiltonian)) < 4 * result.error + 1e-9 < 0.05


@pytest.mark.parametrize("gates", [["u", "cx"], ["rx", "ry", "rz", "cz"]])
def test_devices_with_other_gates(gates):
    device = Target.from_configuration([*gates, "measure"], 8, CouplingMap.from_line(8))
    usual, hamiltonian, truth = molecule(kept=3)
    compiled = compiled_for(usual.ansatz, device)
    result = estimate(compiled, hamiltonian, NoisySampler(device, seed=1), shots=200_000, seed=1)
    assert abs(result.value - truth) < 3 * result.error < 0.05


def test_runtime_sampler_in_job_and_batch_mode():
    from qiskit_ibm_runtime import Batch, SamplerV2

    backend, options = fake("ManilaV2"), {"simulator": {"seed_simulator": 1}}
    compiled, hamiltonian, truth = molecule("h2", device="fake_manila")
    with Batch(backend) as batch:
        for mode in (backend, batch):
            result = estimate(compiled, hamiltonian, SamplerV2(mode, options), shots=10_000, seed=1)
            assert abs(result.value - truth) < 3 * result.error < 0.05


def test_bad_input_is_refused_before_any_shot():
    compiled, hamiltonian, _ = molecule()
    sampler = Wrapper(NoisySampler(LINE))
    hop = FermionicOp({"+_0 -_1": 1}, 8)
    for arguments, options, error, words in [
        ((compiled.with_angles(None), hamiltonian), {}, ValueError, "unbound parameters"),
        ((compiled, hamiltonian), {"shots": 100}, ValueError, "too few.*at least"),
        ((compiled, hamiltonian), {"shots": 10**10}, ValueError, "limit"),
        ((compiled, hamiltonian), {"shots": 1e6}, TypeError, "integer"),
        ((compiled, hop), {}, ValueError, "not Hermitian"),
        ((compiled, []), {}, ValueError, "no operator"),
        ((compiled, FermionicOp({"+_9 -_9": 1})), {}, ValueError, "mode 9"),
        ((compiled, hamiltonian), {"without": ["twins"]}, ValueError, "without"),
        ((FermionicAnsatz(2, [0], []), hamiltonian), {}, TypeError, "CompiledAnsatz"),
    ]:
        with pytest.raises(error, match=words):
            estimate(*arguments, sampler, **{"shots": 10**5, **options})
    with pytest.raises(TypeError, match="BaseSamplerV2"):
        estimate(compiled, hamiltonian, fake("ManilaV2"), shots=10**5)
    assert not sampler.pubs
