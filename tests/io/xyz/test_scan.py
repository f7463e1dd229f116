import numpy as np
import pytest

from qiskit_tt_mappers.io.xyz.scan import read_coordinate


def write(folder, *geometries, comment=""):
    path = folder / "scan.xyz"
    path.write_text(
        "".join(f"{g.count(';') + 1}\n{comment}\n{g.replace(';', chr(10))}\n" for g in geometries)
    )
    return path


def test_a_symmetric_stretch_is_told_by_its_bond_not_by_the_far_pair(tmp_path):
    waters = [f"H {r} 0 0;H 0 {r} 0;O 0 0 0" for r in (2.0, 1.0, 3.0)]
    path = write(tmp_path, *waters, comment="unit=bohr")
    name, values = read_coordinate(path)
    assert name == "H0–O2, Å"
    assert values == pytest.approx(0.529177 * np.array([2, 1, 3]))
    assert read_coordinate(path, bond=(0, 1)).values == pytest.approx(2**0.5 * np.array(values))


def test_the_bond_that_breaks_is_found_among_those_that_stay(tmp_path):
    path = write(tmp_path, *(f"H 0 0 0;C 0 0 1.06;N 0 0 {1.06 + r}" for r in (1.2, 2.5)))
    assert read_coordinate(path) == ("C1–N2, Å", pytest.approx((1.2, 2.5)))


@pytest.mark.parametrize("second", ["Li 0 0 0;H 0 0 2", "H 0 0 0;H 0 1 0", "He 0 0 0"])
def test_other_atoms_or_no_change_are_numbered(tmp_path, second):
    assert read_coordinate(write(tmp_path, "H 0 0 0;H 0 0 1", second)) == ("Geometry", (0, 1))


@pytest.mark.parametrize("bond", [(0, 2), (1, 1), (-1, 0)])
def test_a_bond_needs_two_atoms_of_the_file(tmp_path, bond):
    with pytest.raises(ValueError, match="atoms 0 to 1"):
        read_coordinate(write(tmp_path, "H 0 0 0;H 0 0 1"), bond=bond)
