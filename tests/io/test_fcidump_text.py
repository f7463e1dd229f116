import pytest

from qiskit_tt_mappers.chemistry.energies import fci_energy
from qiskit_tt_mappers.io.fcidump_text import split_fcidump
from tests.io.samples import BODY, HEAD, SPELLINGS


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_energy(dump, name):
    assert fci_energy(dump(SPELLINGS[name])) == pytest.approx(-1.25)


def test_keys_and_rows_keep_their_lines(tmp_path):
    (tmp_path / "f").write_text(
        "&FCI NORB=3, ! NELEC=9\nORBSYM=2*1,\n4, UHF=.TRUE.\n/\n1.5D0 1 2 3 1\n\n(2,-1) 2 1 0 0\n"
    )
    text = split_fcidump(tmp_path / "f")
    assert (text.integer("NORB"), text.integer("NELEC", 0)) == (3, 0)
    assert text.integers("ORBSYM") == [1, 1, 4] and text.flag("UHF") and not text.flag("TREL")
    values, indices = text.rows()
    assert values.tolist() == [1.5, 2 - 1j] and indices.tolist() == [[1, 2, 3, 1], [2, 1, 0, 0]]
    assert [text.line_of(row) for row in (0, 1)] == [5, 7]
    with pytest.raises(ValueError, match="line 2: ORBSYM must be one integer"):
        text.integer("ORBSYM")


def test_a_key_with_two_values_is_refused(dump):
    with pytest.raises(ValueError, match="line 3: NORB is given twice"):
        dump(HEAD.replace("ISYM=1", "NORB=2") + BODY)
