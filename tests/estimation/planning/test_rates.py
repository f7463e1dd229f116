import pytest

from qiskit_tt_workflows.estimation.planning.planner import make_plan
from qiskit_tt_workflows.estimation.planning.rates import expected_decay
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise
from tests.estimation.cases import LINE, dimer_series


def test_the_rate_grows_with_the_steps_and_with_the_errors():
    plan = make_plan(*dimer_series()[:2])
    short, long = (expected_decay(plan, point, None) for point in (0, 2))
    assert 2.5 < long.rate / short.rate < 3.5 and long.signal < short.signal < 0.98
    assert expected_decay(plan, 0, DeviceNoise(LINE, scale=2)).rate == pytest.approx(2 * short.rate)
