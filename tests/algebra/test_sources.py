import pytest

from qiskit_tt_mappers.algebra.sources import fingerprint


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "qiskit_tt_sample"
    folder.mkdir()
    (folder / "__init__.py").write_text("from .value import VALUE\n")
    (folder / "value.py").write_text("import qiskit_tt_sample.user\nVALUE = 1\n")
    (folder / "user.py").write_text("def f():\n    from qiskit_tt_sample import VALUE\n")
    (folder / "apart.py").write_text("import numpy\n# from qiskit_tt_sample import VALUE\n")
    monkeypatch.syspath_prepend(tmp_path)
    return folder


def test_a_name_is_followed_through_a_package_and_a_cycle(package):
    user, apart = fingerprint("qiskit_tt_sample.user"), fingerprint("qiskit_tt_sample.apart")
    (package / "value.py").write_text("import qiskit_tt_sample.user\nVALUE = 2\n")
    assert fingerprint("qiskit_tt_sample.user") != user
    assert fingerprint("qiskit_tt_sample.apart") == apart


def test_the_place_of_the_install_does_not_count(package, tmp_path, monkeypatch):
    before = fingerprint("qiskit_tt_sample.user")
    (tmp_path / "elsewhere").mkdir()
    package.rename(tmp_path / "elsewhere" / package.name)
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")
    assert fingerprint("qiskit_tt_sample.user") == before


def test_a_module_without_source_has_no_fingerprint(package):
    with pytest.raises(OSError, match="absent"):
        fingerprint("qiskit_tt_sample.absent")
