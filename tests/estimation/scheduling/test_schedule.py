import pytest

from qiskit_tt_workflows.estimation.scheduling import schedule
from tests.estimation.cases import hubbard, molecule, plan_of, quench


def scheduled(plan, shots):
    """The jobs, once they are seen to keep to the budget and to Runtime's limit."""
    shots = shots or schedule.least_shots(plan)
    jobs = schedule.make_jobs(plan, shots, seed=0)
    sizes = [job.circuits * job.shots for job in jobs]
    assert 0.85 * shots < sum(sizes) <= shots and max(sizes) <= 10_000_000
    assert min(job.shots for job in jobs) >= 8
    real_bases = {block.basis for job in jobs for block in job.blocks if block.state == 0}
    assert real_bases == set(range(len(plan.bases)))
    return jobs


@pytest.mark.parametrize("wanted", [None, 12_345, 4_000_000, 95_000_000])
def test_every_job_of_a_quench_holds_all_folds(wanted):
    for job in scheduled(plan_of(quench(), hubbard(3)), wanted):
        folds = {block.fold for block in job.blocks if block.state == 0}
        assert folds - {0} in ({1, 3, 5}, {1, 2, 3}, set())


@pytest.mark.parametrize("wanted", [None, 12_345, 4_000_000, 95_000_000])
def test_every_job_of_a_molecule_holds_its_anchor(wanted):
    found = scheduled(plan_of(*molecule()[:2]), wanted)
    for job in found:  # Drift cancels only if the anchor shares every job of the real state.
        real, anchor = ([b[1:] for b in job.blocks if (b.state, b.basis) == (s, 0)] for s in (0, 1))
        assert real == anchor
