"""``run`` and ``finish`` through Runtime's real client, over its REST service in memory."""

import json
import sys

import click
import pytest

from qiskit_tt_workflows import Experiment
from tests.estimation.cases import molecule
from tests.estimation.cloud import NAME, cloud  # noqa: F401
from tests.helpers import WORKLOADS

SHOTS = 6_000
FILE = "h2.estimate.json"


@pytest.fixture
def ibm(cloud, monkeypatch, tmp_path):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    return cloud


@pytest.fixture
def start(run, ibm):
    """Runs H2 on the stand-in."""
    molecule("h2", method="bonsai", device="fake_manila")[0].save("c.json")
    arguments = ("run", WORKLOADS / "h2.fcidump", "--circuit", "c.json", "--device", NAME)
    return lambda *flags: run(*arguments, "--shots", SHOTS, "--seed", 1, "--json", *flags)


def assert_finished(answer):
    status, out, err = answer
    assert status == 0, err
    figures = json.loads(out)
    result = figures["estimate"]
    assert abs(result["value"] - figures["energies"]["circuit"]) < 3 * result["error"] < 0.3


def test_nothing_is_sent_without_consent(start, ibm, monkeypatch, tmp_path):
    assert start("--dry-run")[0] == 0
    status, _, err = start()
    assert status == 2 and "on an IBM device" in err and "--yes" in err
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    prompts = []
    monkeypatch.setattr(
        click.termui, "visible_prompt_func", lambda text: prompts.append(text) or "n"
    )
    ibm.seconds_left = 1
    status, _, err = start()
    assert (
        status != 0
        and f"Submit to {NAME}?" in err + "".join(prompts)
        and "more than the 1 s" in err
    )
    assert not ibm.jobs and not (tmp_path / FILE).exists()
    monkeypatch.setattr(click.termui, "visible_prompt_func", lambda _: "y")
    assert_finished(start())


def test_only_a_failed_job_is_paid_for_again(run, start, ibm):
    ibm.failing = {0}
    status, _, err = start("--yes")
    count = len(ibm.jobs)
    assert status == 1 and "job-0 failed" in err and "the fridge warmed up" in err
    assert f"qiskit-tt finish {FILE} --retry" in err
    status, _, err = start("--yes")
    assert status == 2 and "paid for" in err
    assert_finished(run("finish", FILE, "--retry", "--yes", "--json"))
    assert len(ibm.jobs) == count + 1


def test_a_job_that_cannot_be_looked_up_is_not_paid_for_twice(run, start, ibm):
    ibm.fail("GET /jobs/.*", 503, times=1000)
    assert start("--yes")[0] == 1
    status, _, err = run("finish", FILE, "--retry", "--yes")
    assert status == 1 and "may be alive" in err
    ibm.heal()
    assert_finished(run("finish", FILE, "--retry", "--yes", "--json"))
    assert ibm.shots <= SHOTS


def test_a_job_that_does_not_exist_is_submitted_again(run, start, ibm):
    ibm.fail("GET /jobs/.*", 503, times=1000)
    start("--yes")
    ibm.heal()
    del ibm.jobs["job-0"]
    assert_finished(run("finish", FILE, "--retry", "--yes", "--json"))
    assert Experiment.load(FILE).jobs[0].former_ids == ["job-0"] and ibm.shots <= SHOTS


def test_a_job_whose_id_never_came_back_is_found_by_its_tag(run, start, ibm):
    ibm.fail("POST /jobs", KeyboardInterrupt(), after=True)
    assert start("--yes")[0] != 0
    assert len(ibm.jobs) == 1 and Experiment.load(FILE).jobs[0].job_id is None
    assert_finished(run("finish", FILE, "--yes", "--json"))
    assert ibm.shots <= SHOTS


def test_a_refusal_is_one_line_and_a_dead_coupler_gets_no_shot(run, start, ibm):
    ibm.fail("POST /jobs", 403)
    status, _, err = start("--yes")
    assert status == 1 and "was refused" in err.splitlines()[-1] and "Traceback" not in err
    ibm.kill_couplers()
    status, _, err = run("finish", FILE, "--yes")
    assert status == 1 and "no working cx" in err and not ibm.jobs


def test_a_batch_is_closed_before_any_wait(start, ibm):
    ibm.queue_seconds = 700
    assert_finished(start("--yes", "--batch"))
    (batch,) = ibm.sessions.values()
    assert batch["closed"] == batch["opened"] and all(job.session for job in ibm.jobs.values())


def test_a_batch_that_would_end_too_soon_is_not_used(start, ibm):
    ibm.batch_seconds = 1
    answer = start("--yes", "--batch")
    assert_finished(answer)
    assert "one by one" in answer[2] and not any(job.session for job in ibm.jobs.values())
