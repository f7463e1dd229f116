import numpy as np
from pyscf import ao2mo, gto

from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import rotated
from qiskit_tt_workflows.molecules import start


def test_degenerate_orbitals_are_lined_up_without_labels():
    """In N2 each π orbital then has one π* partner, as in the orbitals of its point group."""
    n2 = gto.M(atom="N 0 0 0; N 0 0 1.1", symmetry=True, verbose=0).RHF().run().CASCI(6, 6)
    given = Integrals((n2.get_h1eff()[0],), (ao2mo.restore(1, n2.get_h2eff(), 6),), (3, 3), 0)
    turn = np.eye(6)
    turn[3:5, 3:5] = [[0.8, 0.6], [-0.6, 0.8]]

    def partners(integrals):
        return np.sort(np.einsum("iaia->ia", integrals.two_body[0])[:3, 3:].ravel())[-2:]

    found = start.choose_start(rotated(given, (turn,)))
    assert found.amplitudes == "CCSD"
    assert np.allclose(
        partners(rotated(found.integrals, found.choices[0][0])), partners(given), 1e-3
    )
