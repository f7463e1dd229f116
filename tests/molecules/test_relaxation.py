import numpy as np
import pytest
from pyscf import gto, mcscf

from qiskit_tt_mappers.chemistry.from_pyscf import as_problem
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_workflows.molecules.relaxation import Trial, relax


@pytest.mark.parametrize("sets", [1, 2])
def test_one_pair_excitation_relaxes_to_casscf(sets):
    field = gto.M(atom="Li 0 0 0; H 0 0 1.6", verbose=0).RHF().run()
    both = Integrals.of(as_problem(field))
    integrals = Integrals(
        both.one_body[:sets], both.two_body[: 2 * sets - 1], (2, 2), both.constant
    )
    pair = np.array([[0b10_000010, 0b100_000100]], np.uint64)
    trial = Trial(pair, np.array([-0.05]), (np.eye(6),) * sets, 0)
    for _ in range(3):
        trial = relax(integrals, trial)
    assert trial.energy == pytest.approx(mcscf.CASSCF(field, 2, 2).run().e_tot, abs=1e-6)
