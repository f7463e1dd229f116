import numpy as np
import pytest

from tests.io.samples import ATOMS, DIALECTS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("name", DIALECTS)
def test_every_dialect_gives_the_same_molecule(xyz, name):
    atoms, *state = xyz(DIALECTS[name])
    assert [atom.symbol for atom in atoms] == ["O", "H"] and state == [0, 1]
    assert np.allclose([atom.place for atom in atoms], [[0, 0, 0], [0, 0, 1.5]], atol=1e-7)


@pytest.mark.parametrize("label", ["ghost-He", "@He", "Gh(He)", "He:", "X-He", "He-Bq"])
def test_a_ghost_has_no_electrons(xyz, label):
    assert xyz(f"H 0 0 0\n{label} 0 0 1", charge=0).atoms[1] == ("He", (0, 0, 1), True)


@pytest.mark.parametrize("between", ["", "\n", ">\n"])
def test_a_frame_must_be_chosen(xyz, between):
    text = between.join(["2\n\n" + ATOMS, "1\ncharge=1\nLi 0 0 0\n", "1\n7\nHe 0 0 0\n"])
    assert [xyz(text, frame=k).atoms[0].symbol for k in (0, 1, 2, -1)] == ["O", "Li", "He", "He"]
    assert [xyz(text, frame=k).charge for k in range(3)] == [0, 1, 0]
    for frame in (None, 3, -4):
        with pytest.raises(ValueError, match=r"3 frames\. Choose one with frame="):
            xyz(text, frame=frame)


@pytest.mark.parametrize(
    "rows",
    [
        "O 0 0 0 0.1173\nH 0 0 0.7572 -0.4692\nH 0 0 -0.7572 -0.4692",
        "O -1 0 0 0.1173\nH 0 0.7572 -0.4692\nH 0 -0.7572 -0.4692",
        "O -1 0 0 0.1173 H\nH 0 0 0.7572 -0.4692 L\nH 0 0 -0.7572 -0.4692 L",
    ],
)
def test_gaussians_freeze_column_is_not_read_as_x(xyz, rows):
    with pytest.raises(ValueError, match=r"line 3: .*freeze code"):
        xyz(f"3\nwater\n{rows}")


def test_a_freeze_column_that_is_named_is_skipped(xyz):
    text = "2\nProperties=species:S:1:freeze:I:1:pos:R:3\nH -1 0 0 0.1\nH 0 0 0 0.8"
    assert [atom.place for atom in xyz(text).atoms] == [(0, 0, 0.1), (0, 0, 0.8)]
