import json

import numpy as np
import pytest
from qiskit.circuit import Parameter, ParameterVector

from qiskit_tt_mappers.ansatz.angles import check_angle, describe_angle, is_zero, restore_angles

X, V = Parameter("x"), ParameterVector("v", 3)


def test_an_angle_is_a_float_unless_it_has_a_free_parameter():
    angles = [check_angle(a) for a in (2, np.float32(2), 2 + 0j, (2 * X).bind({X: 1}))]
    assert angles == [2] * 4 and set(map(type, angles)) == {float} and check_angle(X) is X
    assert [is_zero(angle) for angle in (0.0, 1e-300, X)] == [True, False, False]


@pytest.mark.parametrize(
    ("angle", "error"),
    [("1", TypeError), (1j, ValueError), (np.inf, ValueError), (np.nan, ValueError)],
)
def test_what_is_no_angle_is_refused_by_its_name(angle, error):
    with pytest.raises(error, match="the time must be"):
        check_angle(angle, "the time")


def test_the_saved_form():
    assert describe_angle(0.5) == 0.5
    assert describe_angle(2 * X - V[1] + 3) == {
        "constant": 3,
        "slopes": [[["v", 3, 1], -1], ["x", 2]],
    }


def test_restored_angles_share_their_parameters():
    entries = [describe_angle(angle) for angle in (X, V[2], 2 * X - V[2] + 3, V[0], 0.5)]
    x, last, mixed, first, number = restore_angles(json.loads(json.dumps(entries)))
    assert (x.name, last.index, number) == ("x", 2, 0.5) and first.vector[2] == last
    assert float(mixed.bind({x: 5, last: 7})) == 6


def test_what_cannot_be_saved_or_restored_is_refused():
    with pytest.raises(ValueError, match="not linear"):
        describe_angle(X * X)
    with pytest.raises(ValueError, match="no element 3"):
        restore_angles([{"constant": 0, "slopes": [[["v", 3, 3], 1]]}])
