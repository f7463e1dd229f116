import pytest

from qiskit_tt_mappers.algebra.strings import PauliString
from transpiler_passes.verification.errors import VerificationError
from transpiler_passes.verification.states import check_unitary


def test_a_failed_check_is_caught_as_a_value_error():
    with pytest.raises(ValueError, match="generator 0") as caught:
        check_unitary([], [[(PauliString(x=1), 1.0)]])
    assert caught.type is VerificationError
