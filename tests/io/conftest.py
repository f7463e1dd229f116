import pytest

from qiskit_tt_mappers import read_fcidump, read_xyz
from qiskit_tt_mappers.io.xyz.molecule import read_geometry


@pytest.fixture
def solved(tmp_path):
    """``read_xyz`` on atoms in PySCF's notation."""

    def reader(atoms, comment="", **options):
        lines = atoms.split("; ")
        (tmp_path / "f.xyz").write_text("\n".join([str(len(lines)), comment, *lines]))
        return read_xyz(tmp_path / "f.xyz", **options)

    return reader


@pytest.fixture
def dump(tmp_path):
    """``read_fcidump`` on a text."""

    def reader(text, **options):
        (tmp_path / "f").write_bytes(text.encode())
        return read_fcidump(tmp_path / "f", **options)

    return reader


@pytest.fixture
def xyz(tmp_path):
    """``read_geometry`` on a text."""

    def reader(text, **options):
        (tmp_path / "f").write_bytes(text.encode())
        return read_geometry(tmp_path / "f", **options)

    return reader
