import json

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.primitives import BitArray

from qiskit_tt_workflows import Experiment, NoisySampler
from qiskit_tt_workflows.estimation.jobs import Job, most_circuits
from tests.estimation.cases import LINE, molecule


def test_a_job_survives_json_and_refuses_cut_or_foreign_samples():
    experiment = Experiment(*molecule()[:2], shots=20_000, seed=1)
    experiment.run(NoisySampler(LINE, seed=1))
    job, plan = experiment.jobs[0], experiment.plan
    data = json.loads(json.dumps(job.to_dict()))
    copy = Job.from_dict(data, plan)
    assert copy.blocks == job.blocks and np.array_equal(copy.samples, job.samples)
    with pytest.raises(ValueError, match="incomplete"):
        Job.from_dict(data | {"samples": data["samples"][:-40]}, plan)
    with pytest.raises(ValueError, match="it returned"):
        job.take(BitArray(job.samples[1:], len(plan.qubits)), len(plan.qubits))


def test_the_busiest_qubit_limits_a_job():
    circuit = QuantumCircuit(2)
    circuit.rz(Parameter("a"), 0)
    for _ in range(100):
        circuit.sx(0)
        circuit.cz(0, 1)
    circuit.measure_all()
    assert 26_800_000 // 770 < most_circuits(circuit) <= 26_800_000 // (50 + 1 + 700 + 10)
