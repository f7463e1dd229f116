import numpy as np
import pytest
from hypothesis import given

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_workflows.estimation.twins.determinants import few_angle_values
from tests.estimation.cases import monomial_values
from tests.helpers import random_ansatz, seeds


@given(seeds)
def test_values_match_jordan_wigner(random):
    ansatz = random_ansatz(random, 4, 4)[0].with_angles(angles := random.normal(size=4))
    masks = random.integers(1, 256, 12).tolist()
    assert few_angle_values(ansatz, angles, masks) == pytest.approx(monomial_values(ansatz, masks))


def test_size_follows_the_flips_and_not_the_modes():
    hops = [[Term(1 << 20 * k | 1 << 599 - 2 * k, 1.0)] for k in range(11)]
    ansatz, angles = FermionicAnsatz.from_terms(300, [0], hops), np.full(11, 0.3)
    assert few_angle_values(ansatz, angles * (np.arange(11) < 10), [3]) == pytest.approx(
        np.cos(0.6)
    )
    with pytest.raises(ValueError, match="11 flips"):
        few_angle_values(ansatz, angles, [3])
