import numpy as np
import pytest

from qiskit_tt_workflows import Experiment, NoisySampler
from qiskit_tt_workflows.estimation.fit.readings import Readings, RepeatedShots
from tests.estimation.cases import LINE, molecule


def packed(bits):
    return np.packbits(bits, axis=-1, bitorder="little")


@pytest.mark.parametrize("width", [3, 13, 40, 150])
def test_means_and_variance_at_any_width(width):
    random = np.random.default_rng(width)
    bits, supports = random.random((2, 4, 300, width)) < 0.05, random.random((6, width)) < 0.3
    signs = 1 - 2 * (bits.reshape(-1, width) @ supports.T.astype(int) % 2)
    readings, weights = Readings(list(packed(bits)), supports, [0, 1]), random.normal(size=6)
    assert readings.means == pytest.approx(signs.mean(axis=0))
    expected = np.var(signs @ weights, ddof=1) / len(signs)
    assert readings.covariance(readings.influence(weights)) == pytest.approx(expected)


def test_repeated_shots_count_once_and_sorted_ones_in_full():
    bits = np.random.default_rng(0).random((4, 2000, 1)) < 0.5
    for shots, worth in ((bits, 8000), (bits[[0] * 4], 2000), (np.sort(bits, axis=1), 8000)):
        readings = Readings([packed(shots)], np.ones((1, 1), bool), [0])
        influence = readings.influence(np.ones(1))
        repeated = RepeatedShots()
        repeated.add(readings, influence)
        variance = max(repeated.variance(), readings.covariance(influence))
        assert variance == pytest.approx(1 / worth, rel=0.1)


def test_shots_with_the_wrong_electrons_are_discarded():
    experiment = Experiment(*molecule()[:2], shots=50_000, seed=1)
    result = experiment.run(NoisySampler(LINE, seed=1, scale=3))
    occupations = experiment.occupations().to_bool_array("little")
    right = (occupations.reshape(-1, 2, 4).sum(axis=2) == 2).all(axis=1)
    assert result.kept <= right.mean() < 0.995
    assert np.mean(occupations[right], axis=0).round().tolist() == [1, 1, 0, 0] * 2
