import numpy as np
from hypothesis import given

from qiskit_tt_mappers import FermionicAnsatz
from qiskit_tt_workflows.estimation.planning.symmetries import Symmetries
from tests.estimation.cases import hubbard
from tests.helpers import jw_state, random_ansatz, seeds


def symmetries_of(ansatz):
    return Symmetries.of(ansatz.terms, ansatz.num_modes)


def changes(size, occupied):
    return (np.arange(1 << size)[:, None] >> np.arange(size) & 1) - np.isin(range(size), occupied)


@given(seeds)
def test_no_determinant_of_the_state_is_ruled_out(random):
    ansatz, generators = random_ansatz(random, 5, 3)
    chances = jw_state(5, ansatz.occupied, generators, random.normal(size=3)).probabilities()
    assert chances[~symmetries_of(ansatz).allow(changes(5, ansatz.occupied))].sum() < 1e-12


def test_hubbard_keeps_the_number_of_each_spin():
    symmetries = symmetries_of(FermionicAnsatz.trotter(hubbard(4), [0, 3, 4], 1.0))
    assert symmetries.charges.tolist() == [[1, 0] * 4, [0, 1] * 4]
    assert symmetries.allow(changes(8, [0, 3, 4])).sum() == 6 * 4
    assert symmetries.keeps(0b10001) and not symmetries.keeps(0b101)
