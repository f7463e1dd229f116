from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_mappers.algebra.hermitian import Term
from transpiler_passes.treespilation.monomials import LADDER, plain_monomials, shared_monomials


def test_a_double_excitation_pays_for_less_than_one_ladder_and_for_the_parities_of_its_pairs():
    double = FermionicOp({"+_0 +_1 -_5 -_7": 1j}, 8)
    terms = FermionicAnsatz(8, [], [double + double.adjoint()]).terms
    plain, shared = plain_monomials(terms), shared_monomials(terms)
    assert plain.total() == 8 and 0 < sum(shared[mask] for mask in plain) <= LADDER
    parities = [0b11 << 2 * mode for mode in (0, 1, 5, 7)]
    assert set(shared) - set(plain) == {a | b for a in parities for b in parities if a != b}


def test_neighbours_pay_for_their_product_and_a_repeat_for_none():
    first, second, third = ([Term(mask, 1.0)] for mask in (0b001111, 0b011011, 0b110011))
    weights = shared_monomials([first, first, [], second, third])
    assert set(weights) - {0b001111, 0b011011, 0b110011} == {0b010100, 0b101000}
