import shutil

import pytest

from qiskit_tt_workflows import Experiment, NoisySampler, finish_estimate
from tests.estimation.cases import LINE, dimer_series
from tests.helpers import ROOT

FORMATS = ROOT / "tests" / "formats"
H2_ELECTRONIC = -1.857275
DIMER = {"n": 0.79915, "hopping": -0.9877}


@pytest.mark.parametrize("name", ["before_pilot", "after_pilot"])
def test_a_file_with_a_pilot_finishes_within_its_shots(name, tmp_path):
    path = shutil.copy(FORMATS / "v1" / f"estimate_h2_{name}.json", tmp_path)
    result = finish_estimate(path, NoisySampler(LINE, seed=1))
    assert abs(result.value - H2_ELECTRONIC) < 3 * result.error < 0.03
    assert 55_000 < result.shots <= 60_000 and finish_estimate(path) == result


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_a_half_run_quench_finishes_and_keeps_its_shots(version, tmp_path):
    path = shutil.copy(FORMATS / version / "estimate_quench_half_run.json", tmp_path)
    before = Experiment.load(path).jobs
    assert before[0].samples is not None and before[-1].is_waiting
    results = finish_estimate(path, NoisySampler(LINE, seed=1))
    for key, truth in DIMER.items():
        assert abs(results[key].value - truth) < 3 * results[key].error < 0.5
    assert (Experiment.load(path).jobs[0].samples == before[0].samples).all()


def test_a_saved_series_gives_the_same_rows(tmp_path):
    experiment = Experiment(*dimer_series()[:2], shots=30_000, seed=1, device=LINE)
    experiment.save(tmp_path / "e.json")
    rows = experiment.run(NoisySampler(LINE, seed=1))
    assert finish_estimate(tmp_path / "e.json", NoisySampler(LINE, seed=1)) == rows
