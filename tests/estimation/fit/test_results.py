import pytest

from qiskit_tt_workflows import NoisySampler, estimate
from tests.estimation.cases import LINE, evolved, hubbard, number


def test_one_warning_names_the_times_that_are_only_noise():
    series = evolved(hubbard(2), occupied=[0, 3], time=0.3).at_times([0.3, 4.5], steps=[1, 15])
    with pytest.warns(UserWarning, match="signal is gone.*entry 1 of the series") as caught:
        first, last = estimate(
            series, number(0), NoisySampler(LINE, seed=1, scale=12), shots=20_000, seed=1
        )
    assert len(caught) == 1 and first.reliable and not last.reliable and last.error >= 0.5
