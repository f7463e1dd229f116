import numpy as np
import pytest
from hypothesis import given
from qiskit.circuit import Parameter
from qiskit_nature.second_q.operators import FermionicOp
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.hermitian import hermitian_terms, terms_to_operator
from tests.helpers import jw, random_hermitian, seeds
from transpiler_passes.dynamics.model import InteractionGraph


def model_of(operator):
    size = operator.register_length
    return InteractionGraph.of(hermitian_terms([operator], size, "H")[0], size)


def matrix(*factors):
    return sum(jw(terms_to_operator(factor.terms, 2), 2).to_matrix() for factor in factors)


@given(seeds)
def test_a_pair_is_real_terms_between_phases(random):
    hamiltonian = random_hermitian(random, 2, 12, (2, 4)) + FermionicOp(
        {"+_0 -_1": 1j, "+_1 -_0": -1j}
    )
    model = model_of(hamiltonian)
    pair = model.pairs[0, 1]
    inner, phases = matrix(*pair.factors), expm(-1j * matrix(pair.gauge))
    assert abs(inner.imag).max() < 1e-12
    whole = phases.conj().T @ inner @ phases + matrix(*model.fields)
    assert np.allclose(whole, jw(hamiltonian, 2).to_matrix())


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"+_0 -_1 +_2 -_2": 1}, "more than two modes"),
        ({"+_0 +_1 -_1": 1}, "parity"),
        ({"+_0 -_1": 1 + 1j * Parameter("a")}, "symbolic phase"),
    ],
)
def test_what_no_network_applies_is_named(terms, cause):
    half = FermionicOp(terms, 3)
    if cause == "symbolic phase":
        whole = FermionicOp({**terms, "+_1 -_0": 2 - terms["+_0 -_1"]}, 3)
    else:
        whole = half + half.adjoint()
    assert cause in model_of(whole).obstacle
