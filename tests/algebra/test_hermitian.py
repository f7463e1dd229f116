import numpy as np
import pytest
from hypothesis import given
from qiskit.circuit import Parameter
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import TernaryTree
from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.hermitian import (
    Term,
    all_commute,
    commuting_groups,
    hermitian_images,
    hermitian_terms,
    is_imaginary,
    linear_parts,
    terms_to_operator,
)
from qiskit_tt_mappers.algebra.majoranas import expand
from qiskit_tt_mappers.algebra.paulis import as_operator
from tests.helpers import is_zero, jw, random_hermitian, seeds


def terms_of(operator, size=4):
    return hermitian_terms([operator], size, "it")[0]


@given(seeds)
def test_terms_and_their_images_sum_to_the_operator(random):
    operator = random_hermitian(random, 4) + FermionicOp({"+_0 -_0": 1}, 4)
    terms = terms_of(operator)
    images = hermitian_images(TernaryTree.jordan_wigner(4).encoding(), [t.mask for t in terms])
    total = sum(t.weight * as_operator(s, 4) for t, s in zip(terms, images, strict=True))
    assert is_zero(total - jw(operator, 4))
    assert is_zero(jw(terms_to_operator(terms, 4), 4) - jw(operator, 4))


@given(seeds)
def test_the_order_of_the_labels_changes_no_bit_of_the_terms(random):
    operator = random_hermitian(random, 4, 40)
    shuffled = {str(label): operator[label] for label in random.permutation(sorted(operator))}
    assert terms_of(FermionicOp(shuffled, 4)) == terms_of(operator)


@given(seeds)
def test_an_excitations_terms_keep_the_gray_code_that_seeded_circuits_rest_on(random):
    modes = random.permutation(70)[: 2 * random.integers(1, 4)]
    label = " ".join(f"{'+-'[k % 2]}_{mode}" for k, mode in enumerate(modes))
    term = FermionicOp({label: random.choice([1, 1j, 1 + 2j])}, 70)
    operator = term + term.adjoint()
    assert [t.mask for t in terms_of(operator, 70)] == bits.to_ints(expand([operator], 70).masks)


@given(seeds)
def test_each_group_commutes_and_is_real_or_imaginary(random):
    for group in commuting_groups(terms_of(random_hermitian(random, 3), 3)):
        matrices = [jw(terms_to_operator([term], 3), 3).to_matrix() for term in group]
        assert all_commute([term.mask for term in group])
        assert all(np.allclose(a @ b, b @ a) for a in matrices for b in matrices)
        assert all(m.imag.any() == is_imaginary(group[0].mask) for m in matrices)


def test_a_large_constant_hides_no_term_that_is_not_hermitian():
    with pytest.raises(ValueError, match="not Hermitian"):
        terms_of(FermionicOp({"": 1e7, "+_0 -_1": 1e-3}))
    assert terms_of(FermionicOp({"": 1e7 + 1e-9j})) == [Term(0, 1e7)]


def test_a_monomial_that_is_listed_twice_counts_twice():
    assert dict(terms_to_operator([Term(1, 0.5), Term(1, 0.25)], 1)) == {"_0": 0.75}


def test_only_linear_expressions_have_linear_parts():
    x = Parameter("x")
    assert linear_parts(2 * x - 1) == (-1, {x: 2})
    assert [linear_parts(value) for value in (x * x, abs(x), x.sign(), 1 / x)] == [None] * 4


@pytest.mark.parametrize("unit", [1e-15, 1.0, 1e15])
@pytest.mark.parametrize("large", [["+_0 -_0"], ["+_1 -_1", "+_2 -_2"], ["+_0 -_3", "+_3 -_0"]])
def test_no_large_term_hides_a_missing_conjugate(large, unit):
    with pytest.raises(ValueError, match="not Hermitian"):
        terms_of(unit * FermionicOp({**dict.fromkeys(large, 1e10), "+_1 -_2": 1.0}))


@given(seeds)
def test_the_rounding_of_a_change_of_basis_is_hermitian_in_any_units(random):
    matrix = random.normal(size=(4, 4)) * 10.0 ** random.integers(-15, 15)
    levels, vectors = np.linalg.eigh(matrix + matrix.T)
    diagonal = vectors.T @ (matrix + matrix.T) @ vectors
    operator = FermionicOp({f"+_{p} -_{q}": diagonal[p, q] for p, q in np.ndindex(4, 4)})
    weights = dict(terms_of(operator))
    assert [2 * weights[3 << 2 * p] for p in range(4)] == pytest.approx(levels, rel=1e-9, abs=0)


def test_symbolic_partners_may_differ_by_rounding_but_by_no_more():
    p, q = Parameter("p"), Parameter("q")
    terms = terms_of(FermionicOp({"+_0 -_1": p * (100 * 1.1), "+_1 -_0": p * 110.0}))
    assert [abs(float(term.weight.bind({p: 1}))) for term in terms] == pytest.approx([55, 55])
    with pytest.raises(ValueError, match="not Hermitian"):
        terms_of(FermionicOp({"+_0 -_1": 1e12 * p + q, "+_1 -_0": 1e12 * p}))
