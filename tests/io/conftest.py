import pytest

from qiskit_tt_mappers import read_xyz


@pytest.fixture
def solved(tmp_path):
    """``read_xyz`` on atoms in PySCF's notation."""

    def reader(atoms, comment="", **options):
        lines = atoms.split("; ")
        (tmp_path / "f.xyz").write_text("\n".join([str(len(lines)), comment, *lines]))
        return read_xyz(tmp_path / "f.xyz", **options)

    return reader
