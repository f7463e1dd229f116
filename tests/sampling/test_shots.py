import numpy as np
import pytest
from qiskit.primitives import BaseSamplerV2, StatevectorSampler

from qiskit_tt_mappers import read_fcidump
from qiskit_tt_workflows import JobError, compile_molecule, diagonalize
from qiskit_tt_workflows.sampling import shots
from qiskit_tt_workflows.sampling.shots import take
from tests.estimation.cloud import cloud  # noqa: F401
from tests.helpers import WORKLOADS
from tests.sampling.systems import bound

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Recording(BaseSamplerV2):
    """Notes the shots of each job's pubs. The jobs of the numbers in ``failing`` raise."""

    def __init__(self, seed=None, failing=()):
        self.jobs, self.failing = [], failing
        self.inner = StatevectorSampler(seed=seed or np.random.default_rng(1))

    def run(self, pubs, *, shots=None):
        job = self.inner.run(pubs)
        if len(self.jobs) in self.failing:
            job.result = lambda: 1 / 0
        self.jobs.append([pub[2] for pub in pubs])
        return job


@pytest.fixture(autouse=True)
def small_pubs(monkeypatch):
    monkeypatch.setattr(shots, "_PUB_SHOTS", 40)


def test_many_shots_are_cut_into_equal_pubs_of_one_job():
    sampler = Recording()
    assert take([bound()], sampler, 100)[0].num_shots == 100
    assert sampler.jobs == [[34, 34, 34]]


def test_an_integer_seed_gives_no_copies():
    alone = take([bound()], StatevectorSampler(seed=1), 80)[0].array
    assert not np.array_equal(alone[:40], alone[40:])
    first, second = take([bound()] * 2, StatevectorSampler(seed=1), 80).values()
    assert first != second
    with pytest.warns(UserWarning, match="very same shots"):
        assert take([bound()], Recording(seed=1), 80)[0].num_shots == 40


def test_circuits_share_a_job_up_to_its_limit_and_a_failed_job_loses_only_its_own(monkeypatch):
    load = shots._instructions(bound().measured())
    monkeypatch.setattr(shots, "MAX_INSTRUCTIONS", 3 * load)
    sampler = Recording(failing=[1])
    with pytest.warns(UserWarning, match="Only the other shots"):
        assert list(take([bound()] * 7, sampler, 70)) == [0, 1, 2, 6]
    assert sampler.jobs == [[10] * 3, [10] * 3, [10]]


def test_with_no_shot_back_the_error_says_how_to_fetch_them():
    with pytest.raises(JobError, match=r"service\.job\(name\)\.result\(\) for name in \['"):
        take([bound()], Recording(failing=[0]), 10)


def test_runtimes_client_takes_uneven_shots_after_a_429_and_none_for_a_dead_coupler(cloud):  # noqa: F811
    problem = read_fcidump(WORKLOADS / "h4.fcidump")
    problem, compiled = compile_molecule(problem, cloud.backend(), max_gates=3, seed=1, effort=0.03)
    cloud.fail("POST /jobs", 429)
    found = diagonalize(problem, compiled, cloud.sampler(), shots=150, seed=1)
    assert (len(cloud.jobs), found.samples.num_shots, cloud.shots) == (1, 150, 4 * 38)
    cloud.kill_couplers()
    with pytest.raises(ValueError, match="nothing was submitted"):
        diagonalize(problem, compiled, cloud.sampler(), shots=150)
    assert len(cloud.jobs) == 1
