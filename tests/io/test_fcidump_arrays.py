import numpy as np
import pytest
from pyscf import ao2mo

from qiskit_tt_mappers.chemistry.energies import fci_energy
from qiskit_tt_mappers.io.fcidump_arrays import HERMITIAN, spread, two_body_images


@pytest.mark.parametrize(
    ("first", "second"),
    [("0.1809311998", "0.1809311997"), ("0.180931", "0.180932"), ("0.1809", "0.1810")],
)
def test_copies_may_differ_in_the_last_printed_digit(dump, first, second):
    text = "&FCI NORB=2,NELEC=2 /\n{0} 2 1 2 1\n{1} 2 1 1 2\n{0} 2 1 0 0\n{1} 1 2 0 0\n"
    assert fci_energy(dump(text.format(first, second))) == pytest.approx(
        fci_energy(dump(text.format(first, first))), abs=3 * abs(float(first) - float(second))
    )
    with pytest.raises(ValueError, match="different value"):
        dump(text.format(first, "0.1819"))


@pytest.mark.parametrize("same_spin", [True, False])
def test_one_copy_of_each_integral_spreads_as_in_pyscf(same_spin):
    pairs = np.transpose(np.tril_indices(3))
    rows = [[*a, *b] for k, a in enumerate(pairs) for b in (pairs[: k + 1] if same_spin else pairs)]
    values = np.random.default_rng(0).normal(size=len(rows))
    images = two_body_images(eightfold=True, same_spin=same_spin)
    array, conflicts = spread(values, np.array(rows), 3, images)
    assert np.array_equal(array, ao2mo.restore(1, values, 3)) and not conflicts.any()


def test_a_complex_copy_is_conjugated_and_a_contradiction_is_marked():
    rows = np.array([[1, 0], [0, 0], [1, 1], [0, 0]])
    array, conflicts = spread(np.array([1 + 2j, 5, 3 + 1j, 4]), rows, 2, HERMITIAN)
    assert array.tolist() == [[4, 1 - 2j], [1 + 2j, 3]]
    assert conflicts.tolist() == [False, True, True, False]
