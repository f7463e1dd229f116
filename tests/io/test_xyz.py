import numpy as np
import pytest

from qiskit_tt_mappers.io.xyz import read_geometry
from tests.io.fuzzing import edits

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ATOMS = "O 0 0 0\nH 0 0 1.5\n"
IN_BOHR = "O 0 0 0\nH 0 0 2.8345892\n"
CELL = 'Lattice="9 0 0 0 9 0 0 0 9"'
DIALECTS = {
    "plain": "2\nhydroxyl\n" + ATOMS,
    "no header": ATOMS,
    "no header, a remark": "# hydroxyl\n\n" + ATOMS,
    "no comment line": "2\n" + ATOMS,
    "an atom as the comment": "2\nC 1 1 1\n" + ATOMS,
    "blank lines around": "\n\n2\n\n" + ATOMS + "\n\n",
    "windows": "\ufeff2\r\n\r\n" + ATOMS.replace("\n", "\r\n"),
    "labels": "2\n\no_a 0 0 0\nH12 0 0 1.5\n",
    "atomic numbers": "2\n\n8 0 0 0\n1 0 0 15D-1\n",
    "deuterium": "2\n\nO 0 0 0\nD 0 0 1.5\n",
    "commas": "2\n\nO,0,0,0\nH, 0, 0, 1.5\n",
    "a dummy": "3\n\nX 1 1 1\n" + ATOMS,
    "qm9": "2\ngdb 3\t799.5\t0.\t\nO\t0.\t1.5*^-9\t0.\t-0.3\nH\t0.\t0.\t15.*^-1\t0.3\n"
    "1671.4\t3803.6\t3907.6\t12.5\n[OH]\t[OH]\nInChI=1S/HO/h1H\tInChI=1S/HO/h1H\n",
    "columns": "2\nProperties=species:S:1:forces:R:3:pos:R:3\nO 1 2 3 0 0 0\nH 3 2 1 0 0 1.5\n",
    "species last": '2\nproperties="id:I:1:pos:R:3:Z:I:1"\n1 0 0 0 8\n2 0 0 1.5 1\n',
    "a box": f'2\n{CELL} pbc="F F F" energy=-1 note="charge=3"\n' + ATOMS,
    "bohr": "2\nunits=Bohr\n" + IN_BOHR,
    "bohr after the count": "2 au\n\n" + IN_BOHR,
    "i-pi": "2\n# Step: 0 positions{atomic_unit}\n" + IN_BOHR,
    "nanometres": "2\nunit=nm\nO 0 0 0\nH 0 0 .15\n",
    "a unit of energy": "2\nenergy=-75 unit=hartree\n" + ATOMS,
}


@pytest.fixture
def read(tmp_path):
    def reader(text, **options):
        (tmp_path / "f").write_bytes(text.encode())
        return read_geometry(tmp_path / "f", **options)

    return reader


@pytest.mark.parametrize("name", DIALECTS)
def test_every_dialect_gives_the_same_molecule(read, name):
    atoms, *state = read(DIALECTS[name])
    assert [atom.symbol for atom in atoms] == ["O", "H"] and state == [0, 1]
    assert np.allclose([atom.place for atom in atoms], [[0, 0, 0], [0, 0, 1.5]], atol=1e-7)


@pytest.mark.parametrize(
    ("comment", "charge", "unpaired"),
    [
        ("charge=-1", -1, 0),
        ('Charge = "+1.0", Multiplicity = 3', 1, 2),
        ("energy: -75.1 total_charge: 1 mult: 3", 1, 2),
        ("charge=1 spin=2", 1, 2),
        ("charge=1 spin=3", 1, 2),
        ("spin=2", 0, 1),
        ("spin=3/2", 0, 3),
        ("chrg=1+ uhf=2", 1, 2),
        ("partial_charge=0.3 spin=doublet", 0, 1),
        ("0 2", 0, 1),
    ],
)
def test_charge_and_spin_come_from_the_file(read, comment, charge, unpaired):
    text = f"2\n{comment}\n{ATOMS}"
    assert read(text)[1:] == read(text, charge=charge, spin=unpaired)[1:] == (charge, unpaired)


@pytest.mark.parametrize(
    "text",
    [
        "2\n1 3\n" + ATOMS,
        "1 3\n" + ATOMS,
        "2\nOH+ triplet\n" + ATOMS,
        "2\nthe cation, mult 3\n" + ATOMS,
        "2\ntriplet with charge +1\n" + ATOMS,
        "2\n\n" + ATOMS + "$chrg 1\n$mult 3\n",
        "2\nProperties=species:S:1:pos:R:3:initial_charges:R:1:initial_magmoms:R:1\n"
        "O 0 0 0 0.5 2\nH 0 0 1.5 0.5 0\n",
    ],
)
def test_prose_and_custom_count_with_a_warning_and_can_be_overruled(read, text):
    with pytest.warns(UserWarning, match="is taken to mean"):
        assert read(text)[1:] == (1, 2)
    assert read(text, charge=0, spin=1)[1:] == read(text, charge=0)[1:] == (0, 1)


def test_what_has_two_readings_is_said(read):
    with pytest.warns(UserWarning, match="singlet"):
        assert read("2\ncharge=1 spin=1\n" + ATOMS).unpaired == 0
    assert read("2\ncharge=1 spin=1\n" + ATOMS, spin=2).unpaired == 2
    with pytest.warns(UserWarning, match="element Ca"):
        read("CA 0 0 0")
    with pytest.warns(UserWarning, match="bohr"):
        assert read("2\nin bohr\n" + IN_BOHR).atoms[1].place[2] == pytest.approx(1.5)


@pytest.mark.parametrize("label", ["ghost-He", "@He", "Gh(He)", "He:", "X-He", "He-Bq"])
def test_a_ghost_has_no_electrons(read, label):
    assert read(f"H 0 0 0\n{label} 0 0 1", charge=0).atoms[1] == ("He", (0, 0, 1), True)


@pytest.mark.parametrize("between", ["", "\n", ">\n"])
def test_a_frame_must_be_chosen(read, between):
    text = between.join(["2\n\n" + ATOMS, "1\ncharge=1\nLi 0 0 0\n", "1\n7\nHe 0 0 0\n"])
    assert [read(text, frame=k).atoms[0].symbol for k in (0, 1, 2, -1)] == ["O", "Li", "He", "He"]
    assert [read(text, frame=k).charge for k in range(3)] == [0, 1, 0]
    for frame in (None, 3, -4):
        with pytest.raises(ValueError, match=r"3 frames\. Choose one with frame="):
            read(text, frame=frame)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("", {}, "line 1: an xyz file starts"),
        ("3\n\n" + ATOMS, {}, "3 atoms are announced, but 2"),
        ("1\n\n" + ATOMS, {}, "line 4: .*here is another"),
        ("1\nProperties=pos:R:3:species:S:1\n0 0 0 O\n0 0 1 H", {}, "here is another"),
        ("2\n\nO 0 0 0\nQ 0 0 1", {}, "line 4: expected an element"),
        ("2\n\nO 0,0 0,0 0,0\nH 0,0 0,0 1,5", {}, "line 3: expected an element"),
        ("2\n\nO 0 0 0\nH 0 0 0", {}, "line 4: .*earlier one"),
        ("2\n\nO 8.0 0 0 0\nH 1.0 0 0 1", {}, "nuclear charge"),
        ("2\nProperties=species:S:1:q:R:1:pos:R:3\n" + ATOMS, {}, "5 columns"),
        ("2\nProperties=species:S:1:forces:R:3\n" + ATOMS, {}, "pos:R:3"),
        (f'2\n{CELL} pbc="T T T"\n' + ATOMS, {}, "line 2: .*periodic"),
        (f"2\n{CELL}\n" + ATOMS, {}, "periodic"),
        ("2\npbc=[False, False, True]\n" + ATOMS, {}, "periodic"),
        ("2\n\n" + ATOMS + "VEC1 9 0 0", {}, "periodic"),
        ("3\n\n" + ATOMS + "Tv 9 0 0", {}, "periodic"),
        ("2\ncharge=0.5\n" + ATOMS, {}, "whole number"),
        ("2\ncharge=1\n" + ATOMS, {"charge": 0}, "disagrees"),
        ("2\nmultiplicity=4\n" + ATOMS, {"spin": 1}, "disagrees"),
        ("2\nunits=bohr\n" + ATOMS, {"unit": "angstrom"}, "disagrees"),
        ("2\nmult=2 uhf=3\n" + ATOMS, {}, "disagree"),
        ("2\nmultiplicity=1\n" + ATOMS, {}, "9 electrons"),
        ("2\nunits=furlong\n" + ATOMS, {}, "no unit of length"),
    ],
)
def test_a_refusal_names_its_cause(read, text, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, **options)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_edit_gives_a_molecule_or_names_a_line(read):
    words = [*"0129 .,-+eDH=:\"'{[#@*^\n\t\x00é²٣", "9" * 5000, "1e999", "nan", "2\n\n", "X "]
    words += ["charge=", " spin=", "units=", "pbc=", ":R:1", "charges:R:1:", "-1 "]
    outcomes = set()
    for k, text in enumerate(edits(list(DIALECTS.values()), words, 2000)):
        try:
            atoms = read(text, frame=[None, -1][k % 2]).atoms
        except ValueError as error:
            assert ", line " in str(error), text
            outcomes.add("refused")
        else:
            assert atoms and np.isfinite([atom.place for atom in atoms]).all(), text
            outcomes.add("read")
    assert len(outcomes) == 2
