import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Clifford, Pauli
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import TernaryTreeMapper
from qiskit_tt_mappers.algebra import bits, gf2
from qiskit_tt_mappers.algebra.basis_changes import append_move
from qiskit_tt_mappers.algebra.majoranas import check_operator, expand
from qiskit_tt_mappers.algebra.paulis import from_label, to_label
from qiskit_tt_mappers.algebra.strings import Move, product
from tests.helpers import is_zero, jw, random_operator, random_tree, seeds


def plain_expansion(operator):
    total = {}
    for term, value in operator.terms():
        sums = {0: value}
        for action, mode in term:
            halves = ((2 * mode, 0.5), (2 * mode + 1, -0.5j if action == "+" else 0.5j))
            before, sums = sums, {}
            for mask, weight in before.items():
                for k, half in halves:
                    sign = (-1) ** (mask >> k + 1).bit_count()
                    sums[mask ^ 1 << k] = sums.get(mask ^ 1 << k, 0) + sign * half * weight
        for mask, weight in sums.items():
            total[mask] = total.get(mask, 0) + weight
    return {mask: weight for mask, weight in total.items() if abs(weight) > 1e-12}


@given(seeds)
def test_expansion_matches_its_plain_twin(random):
    size = int(random.choice([3, 40, 150]))
    # Long terms outgrow the first table, so the kernel is resumed in mid-operator.
    operator = random_operator(random, size, 30, range(9))
    found = expand([operator], size)
    made = dict(zip(bits.to_ints(found.masks), found.coefficients, strict=True))
    assert made == pytest.approx(plain_expansion(operator))


@given(seeds)
def test_products_match_their_plain_twin(random):
    encoding = random_tree(random, 70).encoding()
    masks = bits.pack(random.random((5, 140)) < 0.3)
    plain = [product(encoding.strings[k] for k in bits.ones(mask)) for mask in bits.to_ints(masks)]
    assert encoding.images(masks).strings() == plain


@given(seeds)
def test_jordan_wigner_equals_natures(random):
    operator = random_operator(random, 5)
    assert is_zero(TernaryTreeMapper("jordan_wigner").map(operator) - jw(operator, 5))


@given(seeds)
def test_a_move_conjugates_as_its_circuit_does(random):
    label = "".join(random.choice(list("IXYZ"), 3))
    move, circuit = (
        Move(2, int(random.integers(1, 4)), 0, int(random.integers(1, 4))),
        QuantumCircuit(3),
    )
    append_move(circuit, move)
    assert Pauli(to_label(from_label(label, 3).moved(move), 3)) == Pauli(label).evolve(
        Clifford(circuit)
    )


@given(seeds)
def test_null_space_is_whole_and_orthogonal(random):
    rows = bits.to_ints(bits.pack(random.random((5, 9)) < 0.5))
    solutions = [vector for vector in range(512) if not gf2.products(rows, vector)]
    span = gf2.Span(gf2.null_space(rows, 9))
    assert 1 << len(span.basis) == len(solutions) and all(vector in span for vector in solutions)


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


@pytest.mark.parametrize("label", ["+_-1", "+_", "+0", "+_0 1", "+-_0", "+_0 -"])
def test_a_label_that_nature_did_not_check_is_refused(label):
    with pytest.raises(ValueError, match="label"):
        expand([FermionicOp({label: 1}, 3, validate=False)], 3)


def test_a_number_that_is_not_finite_is_refused_beside_a_parameter():
    with pytest.raises(ValueError, match="not finite"):
        expand([FermionicOp({"+_0": Parameter("x"), "+_1": np.nan})], 2)
