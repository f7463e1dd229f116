import pytest
from qiskit.circuit import Parameter

from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.ansatz.units import assign, by_magnitude, in_unit, multiply, weight_unit

T = Parameter("t")


@pytest.mark.parametrize("scale", [1e-300, 1e-15, 1.0, 1e15, 1e300])
def test_weights_in_their_unit_are_near_one_whatever_the_constant(scale):
    terms = [Term(0, 1e20), Term(3, -0.3 * scale), Term(12, 0.1 * scale)]
    _, largest, _ = in_unit(terms, weight_unit(terms))
    assert 0.2 < abs(largest.weight) <= 1 and largest.weight * weight_unit(terms) == -0.3 * scale


def test_numbers_meet_outside_qiskit():
    assert float(multiply(1e-16, 2e16 * T + 1e16).bind({T: 3})) == pytest.approx(7)
    assert assign(2e16 * T + 1, {T: 1e-16}) == pytest.approx(3)
    assert assign(T * T, {T: 3.0}) == 9
    with pytest.raises(ValueError, match="units"):
        multiply(1e-16, T)


def test_terms_of_very_different_sizes_are_parted():
    terms = [Term(3, 1.0), Term(0, 1e-30), Term(12, 1e16), Term(48, 1e9)]
    assert by_magnitude(terms) == [terms[1:], terms[:1]]
