import numpy as np
import pytest
from pyscf import ao2mo, fci, gto
from pyscf.tools import fcidump

from qiskit_tt_mappers import read_fcidump
from qiskit_tt_mappers.chemistry.energies import fci_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
EIGHT = [(0, 1, 2, 3), (2, 3, 0, 1), (1, 0, 3, 2), (3, 2, 1, 0)]
EIGHT += [(b, a, c, d) for a, b, c, d in EIGHT]


@pytest.fixture
def read(tmp_path):
    def reader(one, two, copies=1, pick=min, header="", **options):
        """Writes one line for each set of `copies` equal integrals."""
        places = {
            pick(sorted(tuple(place[k] for k in order) for order in EIGHT[:copies]))
            for place in np.ndindex(two.shape)
            if place == min(tuple(place[k] for k in order) for order in EIGHT[:copies])
        }
        rows = [(two[p], *np.add(p, 1)) for p in sorted(places) if abs(two[p]) > 1e-12]
        rows += [(one[p], p[0] + 1, p[1] + 1, 0, 0) for p in np.ndindex(one.shape)]
        lines = "".join("{:.15g} {} {} {} {}\n".format(*row) for row in rows)
        (tmp_path / "f").write_text(f"&FCI NORB={len(one)},NELEC=2,{header} /\n{lines}")
        return read_fcidump(tmp_path / "f", reorder=False, **options)

    return reader


def ring(size, interaction=4):
    """A Hubbard ring in momentum orbitals, and its two-electron energy from the sites."""
    p, q, r, s = np.indices((size,) * 4)
    hopping = -np.roll(np.eye(size), 1, 0) - np.roll(np.eye(size), -1, 0)
    on_site = interaction * ((p == q) & (q == r) & (r == s)).astype(float)
    return (
        np.diag(-2 * np.cos(2 * np.pi * np.arange(size) / size)),
        interaction / size * ((q - p + s - r) % size == 0),
        fci.direct_spin1.kernel(hopping, on_site, size, 2)[0],
    )


@pytest.fixture(scope="module")
def field():
    return gto.M(atom="Li 0 0 0; H 0 0 1.6", verbose=0).RHF().run()


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize(("size", "interaction"), [(3, 4), (4, 4), (5, -2), (6, 4)])
def test_a_ring_in_momentum_orbitals_is_read_as_written(read, size, interaction, copies):
    one, two, energy = ring(size, interaction)
    with pytest.warns(UserWarning, match="fourfold"):
        assert fci_energy(read(one, two, copies)) == pytest.approx(energy)
    assert (size, interaction) != (3, 4) or energy == pytest.approx(-3.123106, abs=1e-6)


@pytest.mark.parametrize("pick", [min, max])
@pytest.mark.parametrize(("size", "interaction"), [(3, 4), (4, 4), (5, -2), (6, 4)])
@pytest.mark.filterwarnings("ignore:.*read with fourfold")
def test_a_ring_with_no_line_to_spare_is_right_or_refused(read, size, interaction, pick):
    one, two, energy = ring(size, interaction)
    try:
        assert fci_energy(read(one, two, 4, pick)) == pytest.approx(energy)
    except ValueError as error:
        assert 'symmetry="eightfold"' in str(error)
    assert fci_energy(read(one, two, 4, pick, symmetry="fourfold")) == pytest.approx(energy)
    assert fci_energy(read(one, two, 4, pick, "IGENERAL=1")) == pytest.approx(energy)


@pytest.mark.parametrize("copies", [1, 4])
def test_lz_labels_settle_it(read, copies):
    atom = gto.M(atom="He", basis="cc-pvdz", verbose=0).RHF().run()
    turn = np.eye(5, dtype=complex)
    turn[2:4, 2:4] = np.array([[1, 1], [1j, -1j]]) / 2**0.5
    orbitals = np.hstack([atom.mo_coeff[:, :2], np.eye(5)[:, 2:]]) @ turn
    one = (orbitals.conj().T @ atom.get_hcore() @ orbitals).real
    factors = [orbitals.conj(), orbitals] * 2
    two = np.einsum("abcd,ap,bq,cr,ds", atom.mol.intor("int2e"), *factors, optimize=True).real
    assert fci_energy(read(one, two, copies, header="SYMLZ=2*0,1,-1,0")) == pytest.approx(
        fci.FCI(atom).kernel()[0]
    )
    with pytest.raises(ValueError, match="does not conserve SYMLZ"):
        read(one, two, copies, header="SYMLZ=2*0,1,0,-1")


@pytest.mark.parametrize("copies", [1, 2, 4, 8])
@pytest.mark.parametrize("pick", ["min", "max", "any", "crossed"])
def test_real_orbitals_are_eightfold_whichever_copies_are_written(read, field, copies, pick):
    random = np.random.default_rng(0)
    pick = {
        "min": min,
        "max": max,
        "any": lambda places: places[random.integers(len(places))],
        "crossed": lambda places: max(places, key=lambda p: (p[0] >= p[1], p[2] <= p[3])),
    }[pick]
    two = ao2mo.restore(1, ao2mo.full(field.mol, field.mo_coeff), 6)
    assert np.allclose(Integrals.of(read(np.eye(6), two, copies, pick)).blocks[0], two)


def test_pyscfs_own_files(field, tmp_path):
    fcidump.from_scf(field, tmp_path / "f")
    assert fci_energy(read_fcidump(tmp_path / "f")) == pytest.approx(fci.FCI(field).kernel()[0])


def test_a_symmetry_that_the_file_contradicts_is_refused(read):
    one, two, _ = ring(3)
    two[0, 1, 0, 1] = two[1, 0, 1, 0] = 0.5
    with pytest.raises(ValueError, match="eightfold symmetry makes equal"):
        read(one, two, symmetry="eightfold")
    with pytest.raises(ValueError, match="symmetry must be"):
        read(one, two, symmetry="8")
    two[0, 1, 0, 1] = 0.7
    with pytest.raises(ValueError, match="Hermitian"):
        read(one, two)
