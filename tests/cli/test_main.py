import subprocess
import sys

import pytest

from tests.cli.files import LIH
from tests.helpers import ROOT


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compile", "absent.fcidump"], "absent.fcidump"),
        (["compile", LIH, "--device", "falcon"], "unknown device"),
        (["map", LIH, "--device", "line:5"], "12 modes"),
        (["compile", ROOT / "Makefile"], "not an FCIDUMP"),
        (["compile", LIH, "--qasm", LIH], "overwrite"),
        (["compile", LIH, "--qpy", ROOT / "absent" / "a.qpy"], "folder"),
        (["compile", LIH, "--charge", 1], ".xyz"),
        (["compile", LIH, "--frame", 0], "--frame needs an .xyz"),
        (["map", LIH.with_suffix(".xyz"), "--no-reorder"], "needs an FCIDUMP"),
        (["map", LIH.with_suffix(".xyz"), "--ecp", "Li=nil"], "no core potential"),
    ],
)
def test_an_error_is_one_line(run, arguments, cause):
    status, out, error = run(*arguments)
    assert status and not out and cause in error and error.count("\n") == 1


def test_help_imports_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "qiskit_tt_cli", "--help"],
        capture_output=True,
        text=True,
    )
    assert "compile" in result.stdout and "click" in result.stderr and "numpy" not in result.stderr


def test_the_process_keeps_the_status_and_spares_the_collector():
    code = (
        "import atexit, gc; from qiskit_tt_cli.__main__ import launch;"
        "atexit.register(lambda: print(gc.get_threshold()[0], gc.get_freeze_count())); launch()"
    )
    command = [sys.executable, "-c", code, "compile", "absent.fcidump"]
    result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert result.returncode == 2 and "absent.fcidump" in result.stderr
    assert all(int(figure) > 5000 for figure in result.stdout.split()) and result.stdout
