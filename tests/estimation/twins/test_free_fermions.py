import numpy as np
import pytest
from hypothesis import given

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_workflows.estimation.twins.free_fermions import free_values
from tests.estimation.cases import monomial_values
from tests.helpers import seeds


@given(seeds)
def test_values_of_every_degree_match_jordan_wigner(random):
    terms = [[Term(mask_of(random.permutation(10)[:2]), random.normal())] for _ in range(16)]
    angles, filled = random.normal(size=16), np.flatnonzero(random.random(5) < 0.5)
    ansatz = FermionicAnsatz.from_terms(5, filled, terms, angles)
    masks = [mask_of(random.permutation(10)[:degree]) for degree in range(1, 11)]
    values = free_values(ansatz, angles, masks)
    assert values == pytest.approx(monomial_values(ansatz, masks))


def test_an_interaction_is_refused():
    ansatz = FermionicAnsatz.from_terms(9, [0], [[Term(mask_of(range(18)), 1.0)]])
    with pytest.raises(ValueError, match="not quadratic"):
        free_values(ansatz, np.ones(1), [3])
