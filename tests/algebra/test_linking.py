import numba
import pytest

from qiskit_tt_mappers.algebra import linking
from qiskit_tt_mappers.algebra.kernel import helper


@pytest.mark.parametrize("is_supported", {False, linking.IS_SUPPORTED})
def test_a_part_gives_its_value_with_or_without_machine_code_of_its_own(monkeypatch, is_supported):
    monkeypatch.setattr(linking, "IS_SUPPORTED", is_supported)
    skipped = []
    monkeypatch.setattr(linking._PartLibrary, "_optimize_final_module", lambda _: skipped.append(1))

    @helper
    def triple(x):
        return 3 * x

    assert numba.njit(lambda x: triple(x) + 1)(4) == 13
    assert bool(skipped) == is_supported
