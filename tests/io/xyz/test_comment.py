import numpy as np
import pytest
from scipy import constants

from qiskit_tt_mappers.io.xyz.comment import UNITS, read_comment, unit_named
from tests.io.samples import ATOMS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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
def test_charge_and_spin_come_from_the_file(xyz, comment, charge, unpaired):
    text = f"2\n{comment}\n{ATOMS}"
    assert xyz(text)[1:] == xyz(text, charge=charge, spin=unpaired)[1:] == (charge, unpaired)


def test_a_key_is_certain_and_prose_is_not():
    claims, columns = read_comment("a triplet, charge=-2 Properties=species:S:1:pos:R:3:q:R:1")
    assert [(c.name, c.value, c.certain) for c in claims] == [
        ("charge", -2, True),
        ("multiplicity", 3, False),
    ]
    assert columns == {"species": (0, 1), "pos": (1, 3), "q": (4, 1)}


def test_the_units_are_scipys():
    metres = [constants.angstrom, constants.value("Bohr radius"), constants.nano, constants.pico]
    found = [UNITS[unit_named(word)] for word in ("Ångström", "a.u.", "nanometres", "PM")]
    assert found == pytest.approx(np.array(metres) / constants.angstrom) and not unit_named("eV")
