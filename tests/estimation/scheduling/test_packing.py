from qiskit_tt_workflows import NoisySampler, estimate
from qiskit_tt_workflows.estimation.scheduling import packing
from tests.estimation.cases import LINE, Wrapper, molecule


def test_split_jobs_give_the_value_too(monkeypatch):
    monkeypatch.setattr(packing, "MAX_EXECUTIONS", 60_000)
    monkeypatch.setattr(packing, "MAX_VALUES", 8_000)
    compiled, hamiltonian, truth = molecule()
    sampler = Wrapper(NoisySampler(LINE, seed=1))
    result = estimate(compiled, hamiltonian, sampler, shots=150_000, seed=1)
    assert abs(result.value - truth) < 3 * result.error < 0.03
    assert all(p.size * p.shots <= 60_000 for p in sampler.pubs) and len(sampler.pubs) > 3
    assert all(p.size * p.circuit.num_parameters <= 8_000 for p in sampler.pubs)
