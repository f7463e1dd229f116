import json

import numpy as np
import pytest
from qiskit.primitives import BitArray

from qiskit_tt_workflows import Experiment, NoisySampler
from qiskit_tt_workflows.estimation.files.jobs import describe_job, restore_job
from tests.estimation.cases import LINE, molecule


def test_a_job_survives_json_and_refuses_cut_or_foreign_samples():
    experiment = Experiment(*molecule()[:2], shots=20_000, seed=1)
    experiment.run(NoisySampler(LINE, seed=1))
    job, plan = experiment.jobs[0], experiment.plan
    data = json.loads(json.dumps(describe_job(job)))
    copy = restore_job(data, plan)
    assert copy.blocks == job.blocks and np.array_equal(copy.samples, job.samples)
    with pytest.raises(ValueError, match="incomplete"):
        restore_job(data | {"samples": data["samples"][:-40]}, plan)
    with pytest.raises(ValueError, match="it returned"):
        job.take([BitArray(job.samples[1:], len(plan.qubits))], len(plan.qubits))
