import numpy as np
import pytest
from pyscf import fci
from pyscf.tools import fcidump

from qiskit_tt_mappers import read_fcidump, write_fcidump
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import rotated
from tests.chemistry.systems import random_integrals, random_orbitals, workload
from tests.helpers import molecule


def test_pyscf_reads_the_file(tmp_path):
    problem, exact = molecule("Li 0 0 0; H 0 0 1.6")
    write_fcidump(problem, tmp_path / "a")
    read = fcidump.read(str(tmp_path / "a"), verbose=False)
    found = fci.direct_spin1.kernel(read["H1"], read["H2"], 6, 4, ecore=read["ECORE"])[0]
    assert found == pytest.approx(exact, abs=1e-8)


def unrestricted():
    h4 = workload("h4")
    both = Integrals(h4.one_body * 2, h4.two_body * 3, (3, 1), h4.constant)
    return rotated(both, random_orbitals(0, both))


@pytest.mark.parametrize(
    "make",
    [
        unrestricted,
        lambda: random_integrals(0),
        lambda: random_integrals(0, restricted=True),
        lambda: random_integrals(0, imaginary=1),
        lambda: random_integrals(0, restricted=True, imaginary=1),
    ],
)
def test_every_kind_of_integrals_comes_back(make, tmp_path):
    given = make().to_problem()
    write_fcidump(given, tmp_path / "a")
    old, new = Integrals.of(given), Integrals.of(read_fcidump(tmp_path / "a", reorder=False))
    assert (new.particles, new.constant) == (old.particles, old.constant)
    for a, b in zip((*old.one_body, *old.two_body), (*new.one_body, *new.two_body), strict=True):
        assert np.allclose(a, b, atol=1e-11)


@pytest.mark.parametrize("scale", [1e-18, 1e15])
@pytest.mark.parametrize("restricted", [True, False])
def test_a_file_in_any_units_keeps_its_spins_and_its_symmetry(tmp_path, scale, restricted):
    given = random_integrals(0, restricted=restricted).scaled(scale)
    write_fcidump(given.to_problem(), tmp_path / "f")
    # Without the flag, the reader has to see from the values that (pq|rs) and (qp|rs) differ.
    (tmp_path / "f").write_text((tmp_path / "f").read_text().replace(" IGENERAL=1,", ""))
    with pytest.warns(UserWarning, match="fourfold"):
        found = Integrals.of(read_fcidump(tmp_path / "f", reorder=False))
    assert np.allclose(np.array(found.blocks) / scale, np.array(given.blocks) / scale)
