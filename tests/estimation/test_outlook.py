import pytest

from qiskit_tt_workflows import Experiment, NoisySampler
from tests.estimation.cases import dimer_series, evolved, hubbard, number
from tests.helpers import fake


def test_the_forecast_is_near_the_outcome_and_names_times_of_only_noise():
    device = fake("ManilaV2")
    compiled = evolved(hubbard(2), device, occupied=[0, 3], time=0.4, steps=2)
    series = compiled.at_times([0.2, 0.8, 24], steps=[2, 4, 120])
    outlook = Experiment(series, number(0), shots=150_000, device=device).outlook(device)
    assert outlook.noise_only == [2] and outlook.shots == pytest.approx(150_000, rel=0.01)
    experiment = Experiment(series[:2], number(0), shots=100_000, seed=1, device=device)
    results = experiment.run(NoisySampler(device, seed=1))
    assert all(0.6 < s / r.signal < 1.1 for s, r in zip(outlook.signals, results, strict=False))
    assert all(0.4 < e / r.error < 2.5 for e, r in zip(outlook.errors, results, strict=False))
    assert experiment.outlook(device).device_seconds == 0


def test_folded_circuits_take_longer_on_the_device():
    device = fake("ManilaV2")
    compiled = evolved(hubbard(2), device, occupied=[0, 3], time=4, steps=20)
    folded, plain = (
        Experiment(compiled, dimer_series()[1][0], shots=10**6, without=without).outlook(device)
        for without in ([], ["folding"])
    )
    assert folded.device_seconds > 1.05 * plain.device_seconds > 250
