import numpy as np
import pytest

from qiskit_tt_workflows import Experiment, NoisySampler, estimate
from qiskit_tt_workflows.estimation import jobs, schedule
from qiskit_tt_workflows.estimation.planning.plan import Plan
from tests.estimation.cases import LINE, Wrapper, molecule


def scheduled(shots):
    compiled, hamiltonian, _ = molecule()
    plan = Plan.of(compiled, [hamiltonian])
    shots = shots or schedule.least_shots(plan)
    model = schedule.model_spreads(plan)
    return plan, shots, schedule.main_jobs(plan, *model, shots, np.random.default_rng(0))


@pytest.mark.parametrize("wanted", [None, 12_345, 4_000_000, 95_000_000])
def test_jobs_keep_to_the_budget_and_to_runtimes_limit(wanted):
    plan, shots, found = scheduled(wanted)
    sizes = [job.circuits * job.shots for job in found]
    assert 0.85 * shots < sum(sizes) <= shots and max(sizes) <= 10_000_000
    assert min(job.shots for job in found) >= 8
    assert {b.basis for j in found for b in j.blocks if b.state == 0} == set(range(len(plan.bases)))
    for job in found:  # Drift cancels only if the anchor shares every job of the real state.
        real, anchor = ([b[1:] for b in job.blocks if (b.state, b.basis) == (s, 0)] for s in (0, 1))
        assert real == anchor


def test_split_jobs_give_the_value_too(monkeypatch):
    monkeypatch.setattr(jobs, "MAX_EXECUTIONS", 60_000)
    monkeypatch.setattr(jobs, "MAX_VALUES", 8_000)
    compiled, hamiltonian, truth = molecule()
    sampler = Wrapper(NoisySampler(LINE, seed=1))
    result = estimate(compiled, hamiltonian, sampler, shots=150_000, seed=1)
    assert abs(result.value - truth) < 3 * result.error < 0.03
    assert all(p.size * p.shots <= 60_000 for p in sampler.pubs) and len(sampler.pubs) > 6
    assert all(p.size * p.circuit.num_parameters <= 8_000 for p in sampler.pubs)


def test_the_pilot_moves_shots_to_where_the_noise_is():
    def diagonal_share(scale):
        experiment = Experiment(*molecule()[:2], shots=500_000, seed=1)
        experiment.run(NoisySampler(LINE, seed=1, scale=scale))
        blocks = ((job, block) for job in experiment.jobs[1:] for block in job.blocks)
        return sum(job.shots * block.size for job, block in blocks if block.basis == 0)

    assert diagonal_share(6) > 1.15 * diagonal_share(0)
