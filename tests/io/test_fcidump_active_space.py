import numpy as np
import pytest
from pyscf import gto, mcscf
from pyscf.tools import fcidump

from qiskit_tt_mappers import read_fcidump, write_fcidump
from qiskit_tt_mappers.chemistry.energies import fci_energy
from tests.chemistry.systems import workload
from tests.helpers import WORKLOADS


@pytest.mark.parametrize(("charge", "space"), [(0, (4, 4)), (1, (5, 4)), (0, (10, 6))])
def test_the_energy_is_pyscfs_casci(charge, space, tmp_path):
    atoms = "O 0 0 0; H 0 0.76 0.59; H 0 -0.76 0.59"
    field = gto.M(atom=atoms, charge=charge, spin=charge, verbose=0).RHF().run()
    fcidump.from_scf(field, str(tmp_path / "a"))
    problem = read_fcidump(tmp_path / "a", active_space=space)
    assert fci_energy(problem) == pytest.approx(
        mcscf.CASCI(field, *space[::-1]).kernel()[0], abs=1e-7
    )


@pytest.mark.parametrize("space", [(3, 3), (6, 4), (2, 6), (4, 1), (0, 2), (2.0, 2), 2])
def test_a_space_that_does_not_fit_is_refused(space):
    with pytest.raises(ValueError, match=r"active.space"):
        read_fcidump(WORKLOADS / "lih.fcidump", active_space=space)


def test_orbitals_out_of_order_warn(tmp_path):
    order = np.array([1, 0, 2, 3, 4, 5])
    write_fcidump(workload("lih").reordered(order, order).to_problem(), tmp_path / "a")
    with pytest.warns(UserWarning, match="not sorted by energy"):
        read_fcidump(tmp_path / "a", active_space=(2, 3))
