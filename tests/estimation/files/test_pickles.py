import gzip
import pickle

import pytest
import qiskit

from qiskit_tt_workflows import Experiment, NoisySampler
from tests.estimation.cases import LINE, molecule
from tests.helpers import ROOT


@pytest.mark.skipif(
    not qiskit.__version__.startswith("2.6"), reason="it holds a Qiskit 2.6 circuit"
)
def test_an_experiment_that_was_pickled_half_run_finishes():
    sample = ROOT / "tests" / "formats" / "pickles" / "experiment.pickle.gz"
    result = pickle.loads(gzip.decompress(sample.read_bytes())).run(NoisySampler(LINE, seed=1))
    assert abs(result.value + 1.857275) < 3 * result.error < 0.03


def test_a_new_pickle_runs_as_the_original():
    experiment = Experiment(*molecule("h2")[:2], shots=10_000, seed=1)
    copy = pickle.loads(pickle.dumps(experiment))
    assert copy.run(NoisySampler(LINE, seed=1)) == experiment.run(NoisySampler(LINE, seed=1))
