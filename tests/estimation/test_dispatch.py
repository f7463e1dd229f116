import json

import pytest

from qiskit_tt_workflows import Experiment, JobError, NoisySampler, estimate, finish_estimate
from tests.estimation.cases import LINE, Service, molecule

SHOTS = 200_000


def start(service, path):
    return estimate(*molecule()[:2], service, shots=SHOTS, seed=1, save=path)


@pytest.mark.parametrize("crash", [0, 1])
def test_a_crash_while_waiting_loses_nothing(crash, tmp_path):
    whole = start(Service(NoisySampler(LINE, seed=1)), tmp_path / "whole.json")
    service = Service(NoisySampler(LINE, seed=1), {crash: KeyboardInterrupt()})
    with pytest.raises(KeyboardInterrupt):
        start(service, path := tmp_path / "cut.json")
    assert [job["id"] for job in json.loads(path.read_text())["jobs"]] == list(service.jobs)
    service.faults.clear()
    assert finish_estimate(path, service=service) == whole
    assert service.shots == whole.shots and finish_estimate(path) == whole


def test_a_failed_job_is_named_and_alone_is_repeated(tmp_path):
    service = Service(NoisySampler(LINE, seed=1), {1: RuntimeError("the fridge warmed up")})
    with pytest.raises(JobError, match=r"job job-1 failed: the fridge warmed up.*e\.json"):
        start(service, path := tmp_path / "e.json")
    count = len(service.pubs)
    assert [job.samples is None for job in Experiment.load(path).jobs].count(True) == 1 < count
    with pytest.raises(JobError, match="job-1"):
        finish_estimate(path, service, service=service)
    result = finish_estimate(path, service, service=service, retry=True)
    assert len(service.pubs) == count + 1 and abs(result.value - molecule()[2]) < 3 * result.error
    assert Experiment.load(path).jobs[1].former_ids == ["job-1"]


def test_a_job_whose_result_could_not_be_fetched_is_not_paid_for_twice():
    service = Service(NoisySampler(LINE, seed=1), {1: ConnectionError("no route")})
    with pytest.raises(JobError, match="no route") as caught:
        start(service, None)
    with pytest.raises(JobError, match="no route"):
        caught.value.experiment.run(service, retry=True)
    service.faults.clear()
    assert caught.value.experiment.run().shots == service.shots <= SHOTS


def test_jobs_of_another_process_need_a_service(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        start(Service(NoisySampler(LINE), {0: KeyboardInterrupt()}), tmp_path / "e.json")
    with pytest.raises(JobError, match="no service can find it"):
        finish_estimate(tmp_path / "e.json", NoisySampler(LINE))


def test_jobs_that_were_never_submitted_need_a_sampler(tmp_path):
    Experiment(*molecule()[:2], shots=SHOTS).save(tmp_path / "e.json")
    with pytest.raises(ValueError, match="Give a sampler"):
        finish_estimate(tmp_path / "e.json")


def test_nothing_is_submitted_unless_the_file_can_be_written(tmp_path):
    service = Service(NoisySampler(LINE))
    (tmp_path / "old.json").write_text("paid for")
    for name, error in (("old.json", FileExistsError), ("no/e.json", FileNotFoundError)):
        with pytest.raises(error):
            start(service, tmp_path / name)
    assert not service.pubs and (tmp_path / "old.json").read_text() == "paid for"
