import pytest

from qiskit_tt_mappers import get_device
from qiskit_tt_workflows import Experiment
from qiskit_tt_workflows.reports.energy import cost
from tests.estimation.cases import molecule


@pytest.mark.parametrize(("name", "low", "high"), [("line:8", 349, 351), ("fake_manila", 253, 258)])
def test_device_time_follows_ibms_formula(name, low, high):
    experiment = Experiment(*molecule("h2", device=name)[:2], shots=10**6)
    found = cost(experiment.outlook(get_device(name)))
    assert found["shots"] == pytest.approx(10**6, rel=1e-3)
    assert low < found["device_seconds"] - 2 * found["jobs"] < high
