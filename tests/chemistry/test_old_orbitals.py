import numpy as np
import pytest
from scipy.stats import ortho_group

from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.old_orbitals import check_orbitals, conventions_after
from qiskit_tt_mappers.chemistry.problems import rotated_problem
from tests.helpers import molecule

CHAIN = "H 0 0 0; H 0 0 0.8; H 0 0.3 1.7; H 0 0 2.6"


@pytest.mark.parametrize("orbitals", [ortho_group.rvs(4, random_state=1), np.diag([1, -1, 1, 1.0])])
def test_natures_operators_are_refused_in_the_old_orbitals_only(orbitals):
    given = molecule(CHAIN)[0]
    new = rotated_problem(given, (orbitals,))
    conventions = conventions_after(given, new)
    old_hamiltonian, old_others = given.second_q_ops()
    for operator in (old_hamiltonian, old_hamiltonian.normal_order(), old_others["ZDipole"]):
        with pytest.raises(ValueError, match="other orbitals"):
            conventions.check(operator, 8)
    with pytest.raises(ValueError, match="Hamiltonian"):
        check_orbitals(conventions, Integrals.of(given))
    new_hamiltonian, new_others = new.second_q_ops()
    for operator in (new_hamiltonian, *new_others.values(), old_others["ParticleNumber"]):
        conventions.check(operator, 8)
    check_orbitals(conventions, Integrals.of(new))


def test_orbitals_that_did_not_change_are_accepted():
    given = molecule(CHAIN)[0]
    conventions = conventions_after(given, rotated_problem(given, (np.eye(4),)))
    assert conventions.old_operators
    conventions.check(given.hamiltonian.second_q_op(), 8)
