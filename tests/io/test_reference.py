import numpy as np
import pytest

from qiskit_tt_mappers import read_fcidump
from qiskit_tt_mappers.chemistry.energies import hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.io.reference import hartree_fock_order
from tests.helpers import WORKLOADS


def test_shuffled_orbitals_get_their_hartree_fock_state_back(dump):
    head, body = (WORKLOADS / "h2o.fcidump").read_text().split("&END")
    order = "06273154"
    rows = [line.split() for line in body.strip().splitlines()]
    with pytest.warns(UserWarning, match="reordered"):
        shuffled = dump(
            head
            + "&END\n"
            + "\n".join(" ".join([r[0], *(order[int(k)] for k in r[1:])]) for r in rows)
        )
    assert hartree_fock_energy(shuffled) == pytest.approx(
        hartree_fock_energy(read_fcidump(WORKLOADS / "h2o.fcidump"))
    )


def free(levels, particles):
    one_body = tuple(np.diag(np.array(row, float)) for row in levels)
    return Integrals(one_body, (np.zeros((3,) * 4),) * (2 * len(levels) - 1), particles, 0.0)


@pytest.mark.parametrize(
    ("levels", "orders"),
    [([[3, 2, 1]], [[2, 1, 0]] * 2), ([[3, 1, 2], [2, 3, 1]], [[1, 2, 0], [2, 0, 1]])],
)
def test_free_electrons_fill_the_lowest_levels_of_their_spin(levels, orders):
    with pytest.warns(UserWarning, match="a file: .*reordered"):
        assert np.array_equal(hartree_fock_order(free(levels, (2, 1)), "a file"), orders)


def test_degenerate_orbitals_keep_their_order():
    assert hartree_fock_order(free([[1, 1, 1 - 1e-9]], (1, 1)), "a file") is None
