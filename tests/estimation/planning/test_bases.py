import numpy as np

from tests.estimation.cases import molecule, plan_of


def test_each_term_is_read_once_in_a_basis_that_holds_it():
    plan = plan_of(*molecule("lih", device="line:12")[:2])
    assert sorted(np.concatenate(plan.members)) == list(range(len(plan.terms.letters)))
    assert len(plan.bases) < len(plan.terms.letters) / 2
    for basis, members, is_diagonal in zip(plan.bases, plan.members, plan.diagonal, strict=True):
        letters = plan.terms.letters[members]
        assert np.all((letters == 0) | (letters == basis))
        assert np.all((plan.terms.classes[members] == 0) == is_diagonal)
