import numba
import pytest

from qiskit_tt_mappers.algebra import linking
from qiskit_tt_mappers.algebra.kernel import helper, inner, subroutine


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


@pytest.mark.parametrize("is_supported", {False, linking.IS_SUPPORTED})
def test_a_kernel_that_allocates_nothing_is_optimised_once(monkeypatch, is_supported):
    monkeypatch.setattr(linking, "IS_SUPPORTED", is_supported)
    rounds = []
    optimise = linking._LeanLibrary._optimize_final_module
    monkeypatch.setattr(
        linking._LeanLibrary, "_optimize_final_module", lambda own: rounds.append(optimise(own))
    )

    @subroutine
    def square(x):
        return x * x

    @inner
    def sum_of_squares(count):
        total = 0
        for k in range(count):
            total += square(k)
        return total

    assert sum_of_squares(100) == 328_350
    assert len(rounds) == is_supported
