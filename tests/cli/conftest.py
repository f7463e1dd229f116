import sys

import pytest

from qiskit_tt_cli.main import main


@pytest.fixture
def run(monkeypatch, capsys):
    """The command's exit status, output and errors, for some arguments."""

    def runner(*arguments):
        monkeypatch.setattr(sys, "argv", ["qiskit-tt", *map(str, arguments)])
        status = 0
        try:
            main()
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return runner
