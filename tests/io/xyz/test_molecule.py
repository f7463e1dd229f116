import numpy as np
import pytest

from tests.io.fuzzing import edits
from tests.io.samples import ATOMS, CELL, DIALECTS, IN_BOHR

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    "text",
    [
        "2\n1 3\n" + ATOMS,
        "1 3\n" + ATOMS,
        "2\nOH with charge +1, mult 3\n" + ATOMS,
        "2\n\n" + ATOMS + "$chrg 1\n$mult 3\n",
        "2\nProperties=species:S:1:pos:R:3:initial_charges:R:1:initial_magmoms:R:1\n"
        "O 0 0 0 0.5 2\nH 0 0 1.5 0.5 0\n",
    ],
)
def test_prose_and_custom_count_with_a_warning_and_can_be_overruled(xyz, text):
    with pytest.warns(UserWarning, match="is taken to mean"):
        assert xyz(text)[1:] == (1, 2)
    assert xyz(text, charge=0, spin=1)[1:] == xyz(text, charge=0)[1:] == (0, 1)


def test_what_has_two_readings_is_said(xyz):
    with pytest.warns(UserWarning, match="singlet"):
        assert xyz("2\ncharge=1 spin=1\n" + ATOMS).unpaired == 0
    assert xyz("2\ncharge=1 spin=1\n" + ATOMS, spin=2).unpaired == 2
    with pytest.warns(UserWarning, match="element Ca"):
        xyz("CA 0 0 0")
    assert xyz("2\nin bohr\n" + IN_BOHR, unit="bohr").atoms[1].place[2] == pytest.approx(1.5)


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
def test_a_refusal_names_its_cause(xyz, text, options, cause):
    with pytest.raises(ValueError, match=cause):
        xyz(text, **options)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_edit_gives_a_molecule_or_names_a_line(xyz):
    words = [*"0129 .,-+eDH=:\"'{[#@*^\n\t\x00é²٣", "9" * 5000, "1e999", "nan", "2\n\n", "X "]
    words += ["charge=", " spin=", "units=", "pbc=", ":R:1", "charges:R:1:", "-1 "]
    outcomes = set()
    for k, text in enumerate(edits(list(DIALECTS.values()), words, 2000)):
        try:
            atoms = xyz(text, frame=[None, -1][k % 2]).atoms
        except ValueError as error:
            assert ", line " in str(error), text
            outcomes.add("refused")
        else:
            assert atoms and np.isfinite([atom.place for atom in atoms]).all(), text
            outcomes.add("read")
    assert len(outcomes) == 2


@pytest.mark.parametrize(
    "words", ["at the cation geometry", "from H2+", "as in the triplet", "from bohr"]
)
def test_words_that_may_be_about_something_else_only_warn(xyz, words):
    atoms = "\nH 0 0 0\nH 0 0 0.74\n"
    plain = xyz("2\n5 1" + atoms)
    with pytest.warns(UserWarning, match="is used"):
        assert xyz("2\n" + words + atoms) == plain
    assert plain[1:] == (0, 0)
