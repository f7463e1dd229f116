import numpy as np
import pytest

from qiskit_tt_workflows.estimation.planning.bases import Sharing
from qiskit_tt_workflows.estimation.planning.plan import Plan
from tests.estimation.cases import molecule


def test_bases_carry_each_coefficient_whole_and_overlap_lowers_the_variance():
    compiled, hamiltonian, _ = molecule("lih", device="line:12")
    plan, totals = Plan.of(compiled, [hamiltonian]), {}
    for overlap in (True, False):
        sharing = Sharing(plan.terms, plan.bases, plan.diagonal, 0.95, overlap=overlap)
        shares = sharing.best_shares(plan.terms.coefficients)
        weights, carried = (
            sharing.weights(plan.terms.coefficients, shares),
            0 * plan.terms.coefficients,
        )
        for basis, members, own in zip(plan.bases, sharing.members, weights, strict=True):
            letters = plan.terms.letters[members]
            assert np.all((letters == 0) | (letters == basis))
            carried[members] += own
        assert carried == pytest.approx(plan.terms.coefficients)
        totals[overlap] = np.sum(sharing.spreads(weights) ** 2 / shares)
    assert totals[True] < 0.999 * totals[False]
