import numpy as np
import pytest

from qiskit_tt_mappers.annealing.metropolis import accepts, cooling


def test_two_levels_are_visited_with_boltzmanns_weights():
    upper, visits = False, 0
    for chance in np.random.default_rng(0).random(40_000):
        upper ^= accepts(-3.0 if upper else 3.0, 2.0, chance)
        visits += upper
    assert visits / 40_000 == pytest.approx(1 / (1 + np.exp(1.5)), abs=0.01)


def test_at_zero_temperature_no_rise_is_taken():
    rises = (-1.0, 0.0, 1e-9, np.inf, np.nan)
    assert [accepts(rise, 0.0, 0.0) for rise in rises] == [True, True, False, False, False]


def test_cooling_is_geometric():
    assert np.allclose(cooling(np.linspace(0, 1, 7), 4, 0.1, 3), np.geomspace(12, 0.3, 7))
