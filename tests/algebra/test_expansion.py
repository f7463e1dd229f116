import pytest
from hypothesis import given
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.majoranas import expand
from tests.helpers import random_operator, seeds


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


@pytest.mark.parametrize("label", ["+_-1", "+_", "+0", "+_0 1", "+-_0", "+_0 -"])
def test_a_label_that_nature_did_not_check_is_refused(label):
    with pytest.raises(ValueError, match="label"):
        expand([FermionicOp({label: 1}, 3, validate=False)], 3)
