from types import SimpleNamespace

import numpy as np
import pytest

from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt, request_stop
from qiskit_tt_workflows.molecules.budget import last_that_fits


def erratic(index, share):
    """About ten gates a trial, give or take a quarter, and fewer after a full search."""
    noise = np.random.default_rng([index, int(share)]).uniform(0.75, 1.25)
    return SimpleNamespace(two_qubit_gates=int(index * noise * (10 if share == 1 else 12)))


def test_a_larger_budget_never_ends_earlier_however_the_counts_jump():
    found = [last_that_fits(lambda k: k < 40, erratic, budget) for budget in range(1, 600, 3)]
    assert all(c.two_qubit_gates <= b for (_, c), b in zip(found, range(1, 600, 3), strict=True))
    indices = [index for index, _ in found]
    assert indices == sorted(indices)
    assert (indices[0], indices[-1]) == (0, 39)


def test_full_searches_are_few():
    shares = []
    last_that_fits(lambda _: True, lambda k, share: shares.append(share) or erratic(k, share), 200)
    assert shares.count(1) <= 5


def test_an_interrupt_keeps_the_last_that_fitted():
    def interrupted(index, share):
        if index == 8:
            request_stop()
        return erratic(index, share)

    with pytest.warns(UserWarning, match="interrupted"), keep_best_on_interrupt():
        assert last_that_fits(lambda _: True, interrupted, 1000)[0] == 8
