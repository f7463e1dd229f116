import numpy as np
import pytest
from hypothesis import given
from qiskit.circuit import Parameter
from qiskit.quantum_info import Pauli
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import TernaryTreeMapper
from qiskit_tt_mappers.algebra.majoranas import check_operator, expand
from tests.helpers import is_zero, jw, random_operator, seeds


@given(seeds)
def test_jordan_wigner_equals_natures(random):
    operator = random_operator(random, 5)
    assert is_zero(TernaryTreeMapper("jordan_wigner").map(operator) - jw(operator, 5))


def test_an_explosive_or_infinite_term_is_refused():
    with pytest.raises(ValueError, match=r"2\^30.*prepare"):
        TernaryTreeMapper().map(FermionicOp({" ".join(f"+_{k}" for k in range(30)): 1}))
    with pytest.raises(ValueError, match="not finite"):
        TernaryTreeMapper().map(FermionicOp({"+_0": np.nan}))


def test_only_a_fermionic_operator_passes_the_check():
    operator = FermionicOp({"+_0": 1})
    assert check_operator(operator) is operator
    with pytest.raises(TypeError, match="not Pauli"):
        check_operator(Pauli("X"))


def test_a_coefficient_that_has_been_bound_is_a_number():
    x = Parameter("x")
    operator = FermionicOp({"+_0 -_0": x}).assign_parameters({x: 2})
    image = TernaryTreeMapper("jordan_wigner").map(operator)
    assert image.coeffs.dtype == complex and np.allclose(image.to_matrix(), np.diag([0, 2]))


def test_a_small_coefficient_is_kept_beside_a_large_one():
    image = TernaryTreeMapper("jordan_wigner").map(FermionicOp({"+_0": 1e-20, "+_1": 1e9}))
    assert sorted(abs(image.coeffs)) == [5e-21, 5e-21, 5e8, 5e8]


def test_a_number_that_is_not_finite_is_refused_beside_a_parameter():
    with pytest.raises(ValueError, match="not finite"):
        expand([FermionicOp({"+_0": Parameter("x"), "+_1": np.nan})], 2)
