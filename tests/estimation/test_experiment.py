import json
import shutil

import pytest

from qiskit_tt_workflows import Experiment, NoisySampler, finish_estimate
from tests.estimation.cases import LINE, molecule
from tests.helpers import ROOT

SAMPLE = ROOT / "tests" / "formats" / "v1" / "estimate_h2.json"


def test_the_saved_sample_gives_h2s_energy(tmp_path):
    result = finish_estimate(shutil.copy(SAMPLE, tmp_path))
    assert abs(result.value + 1.137306) < 3 * result.error < 0.03


def test_an_altered_file_is_refused(tmp_path):
    document = json.loads(SAMPLE.read_text())
    document["plan"]["terms"][4][0] += 0.01
    (tmp_path / "e.json").write_text(json.dumps(document))
    with pytest.raises(ValueError, match="digest"):
        Experiment.load(tmp_path / "e.json")


def test_a_plan_saved_before_any_job_runs_as_the_original(tmp_path):
    compiled, hamiltonian, _ = molecule()
    experiment = Experiment(compiled, {"H": hamiltonian, 2: 2 * hamiltonian}, shots=200_000)
    experiment.save(tmp_path / "e.json")
    forecast = sum(job.circuits * job.shots for job in experiment.forecast())
    results = experiment.run(NoisySampler(LINE, seed=1))
    assert finish_estimate(tmp_path / "e.json", NoisySampler(LINE, seed=1)) == results
    assert results[2].value == pytest.approx(2 * results["H"].value)
    assert forecast == pytest.approx(results[2].shots, rel=0.01) and not experiment.forecast()
