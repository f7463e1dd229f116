import pytest

from tests.helpers import ROOT

FOLDERS = {
    "qiskit_tt_mappers": "tests",
    "transpiler_passes": "tests",
    "qiskit_tt_workflows": "tests",
    "qiskit_tt_cli": "tests/cli",
}


@pytest.mark.parametrize("package", FOLDERS)
def test_every_module_has_a_test_file_of_its_own(package):
    modules = [path.relative_to(ROOT / package) for path in (ROOT / package).rglob("[!_]*.py")]
    due = [FOLDERS[package] / module.with_name(f"test_{module.name}") for module in modules]
    assert due and [str(path) for path in due if not (ROOT / path).is_file()] == []
