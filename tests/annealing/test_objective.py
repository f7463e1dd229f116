import numpy as np
import pytest
from hypothesis import given
from qiskit.circuit import Parameter
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import TernaryTree
from qiskit_tt_mappers.annealing.objective import Objective
from tests.helpers import jw, random_hermitian, random_tree, seeds


@pytest.mark.parametrize("cost", ["weight", "weighted"])
def test_the_total_is_that_of_natures_jordan_wigner(cost):
    operator = random_hermitian(np.random.default_rng(0), 6, 30)
    objective, image = Objective.of([operator], 6, cost, None), jw(operator, 6).simplify()
    sizes = np.abs(image.coeffs) ** (cost == "weighted")
    total = objective.total(objective.columns(TernaryTree.jordan_wigner(6).encoding()))
    assert total == pytest.approx((image.paulis.x | image.paulis.z).sum(axis=1) @ sizes)


@given(seeds)
def test_columns_keep_the_strings_and_the_vacuum(random):
    objective = Objective.of([random_hermitian(random, 5)], 5, "weight", None)
    encoding = random_tree(random, 5).encoding()
    back = objective.encoding(objective.columns(encoding))
    assert back.preserves_fock and back.paulis().equiv(encoding.paulis()).all()


def test_the_weighted_cost_needs_numbers():
    with pytest.raises(ValueError, match="numeric"):
        Objective.of([FermionicOp({"+_0 -_0": Parameter("t")}, 1)], 1, "weighted", None)
