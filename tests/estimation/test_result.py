from dataclasses import replace

import numpy as np
import pytest

from qiskit_tt_workflows import Estimate, NoisySampler, connected_correlation, covariance, estimate
from tests.estimation.cases import LINE, dimer_series, misses_and_errors, number, rms


def test_the_warning_follows_the_signal():
    good = Estimate(-1.0, 0.01, -0.8, -0.9, -0.85, 0.001, 0.8, True, 1.0, 1000)
    assert good.warning is None
    assert "weak: noise left 20.0%" in replace(good, signal=0.2).warning
    assert "gone" in replace(good, signal=0.5, reliable=False).warning


def test_a_connected_correlation_has_the_error_of_its_spread():
    series, operators, truth = dimer_series()
    sampler = NoisySampler(LINE, seed=1, scale=0.2)
    runs = [estimate(series[0], operators[:3], sampler, shots=8000, seed=k) for k in range(20)]
    results = [connected_correlation(product, first, second) for first, second, product in runs]
    misses, errors = misses_and_errors([results], truth[0, 2] - truth[0, 0] * truth[0, 1])
    assert 0.6 < rms(misses) / rms(errors) < 1.4
    # The three move together, so the error is far below that of independent ones.
    assert rms(errors) < 0.7 * np.sqrt(np.trace(covariance(runs[0])))


def test_estimates_of_different_calls_are_independent():
    series, operators, _ = dimer_series()
    sampler = NoisySampler(LINE, seed=1)
    (filled, empty), (again, _) = (
        estimate(series[0], [operators[0], number(2)], sampler, shots=8000, seed=k)
        for k in range(2)
    )
    # The modes 0 and 2 share one particle.
    assert covariance([filled, empty, again])[0] / filled.error**2 == pytest.approx([1, -1, 0])
