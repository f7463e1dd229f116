import json
from functools import partial

import numpy as np
import pytest

from qiskit_tt_mappers import get_device, lattice_model
from qiskit_tt_workflows import Quench
from tests.estimation.cloud import NAME, cloud  # noqa: F401

DIMER = ("hubbard", 2, "--time", 0.6, "--method", "sliding")


@pytest.fixture
def evolve(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return partial(run, "evolve", "--effort", 0.02, "--jobs", 1)


def assert_near_its_control(out):
    curve = json.loads(out)["quantities"]["magnetisation"]
    misses = np.abs(np.subtract(curve["values"], curve["noiseless"]))
    assert (misses < 4 * np.array(curve["errors"])).all() and misses.max() < 0.2


def test_one_command_gives_a_forecast_a_result_and_its_files(evolve, run, tmp_path):
    files = ("--plot", "q.png", "--csv", "q.csv", "--save", "q.json")
    status, out, err = evolve(*DIMER, "--shots", "2e4", "--json", *files)
    assert status == 0 and "Signal left" in err
    assert_near_its_control(out)
    assert (tmp_path / "q.png").read_bytes().startswith(b"\x89PNG")
    status, table, _ = run("finish", "q.json", "--csv", "again.csv")
    assert "Trotter error" in table
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "q.csv").read_text()


@pytest.mark.filterwarnings("always:from time")
def test_a_dry_run_warns_of_times_that_return_only_noise_and_writes_nothing(evolve, tmp_path):
    series = ("--time", 60, "--steps", 120, "--every", 40, "--method", "sliding", "--shots", 9000)
    status, out, err = evolve("hubbard", 2, *series, "--dry-run", "--json", "--save", "q.json")
    forecast = json.loads(out)["forecast"]
    assert status == 0 and "only noise" in err and not list(tmp_path.iterdir())
    assert [point["steps"] for point in forecast] == [40, 80, 120] and forecast[-1]["noise_only"]


def test_a_quench_on_ibm_needs_consent_and_survives_a_failed_job(evolve, run, cloud):  # noqa: F811
    arguments = (*DIMER, "--device", NAME, "--shots", 12_000)
    status, _, err = evolve(*arguments)
    assert status == 2 and "--yes" in err and "controls are exact" in err and not cloud.jobs
    cloud.failing = {0}
    assert evolve(*arguments, "--yes")[0] == 1
    status, out, err = run("finish", "hubbard-2.estimate.json", "--retry", "--yes", "--json")
    assert status == 0, err
    assert_near_its_control(out)


def test_the_command_plans_what_the_library_does(evolve):
    status, out, _ = evolve("hubbard", 5, "--holes", "centre", "--time", 0.9, "--dry-run", "--json")
    model = lattice_model("hubbard", 5, holes=["centre"])
    quench = Quench(model, get_device("heron"), time=0.9, effort=0.02, n_jobs=1)
    gates = [point["two_qubit_gates"] for point in json.loads(out)["forecast"]]
    assert status == 0 and gates == [point.two_qubit_gates for point in quench.series]
