"""``estimate`` through Runtime's real client, over its REST service in memory."""

import pytest
import requests

from qiskit_tt_workflows import estimate
from qiskit_tt_workflows.estimation.scheduling import packing
from tests.estimation.cases import molecule
from tests.estimation.cloud import cloud  # noqa: F401

SHOTS = 6_000


@pytest.fixture
def ibm(cloud):  # noqa: F811
    return cloud


def check_estimate(sampler):
    compiled, hamiltonian, truth = molecule("h2", method="bonsai", device="fake_manila")
    result = estimate(compiled, hamiltonian, sampler, shots=SHOTS, seed=1)
    assert abs(result.value - truth) < 3 * result.error < 0.3


def test_jobs_are_paced_and_a_429_is_tried_again(ibm, monkeypatch):
    monkeypatch.setattr(packing, "MAX_VALUES", 100)
    ibm.fail("POST /jobs", 429)
    check_estimate(ibm.sampler())
    # The stand-in refuses a sixth job in a minute, so any further request would be one too quick.
    assert ibm.log.count("POST /jobs") == len(ibm.jobs) + 1 > 6


def test_a_job_whose_answer_was_lost_is_not_sent_again(ibm):
    ibm.fail("POST /jobs", requests.ConnectionError("reset"), after=True)
    sampler = ibm.sampler()
    sampler.options.environment.job_tags = ["mine"]
    check_estimate(sampler)
    assert ibm.shots <= SHOTS and sampler.options.environment.job_tags == ["mine"]
    assert all("mine" in job.tags for job in ibm.jobs.values())


def test_a_coupler_that_died_after_the_backend_was_read_gets_no_shot(ibm):
    sampler = ibm.sampler()
    assert sampler.backend().target["cx"][0, 1].error < 1
    ibm.kill_couplers()
    with pytest.raises(ValueError, match="no working cx"):
        check_estimate(sampler)
    assert not ibm.jobs
