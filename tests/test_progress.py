import io
import sys
import threading

import pytest

from qiskit_tt_mappers import progress
from qiskit_tt_mappers.progress import Progress, heartbeat


class Pipe(io.StringIO):
    def __init__(self):
        super().__init__()
        self.has_line = threading.Event()

    def flush(self):
        self.has_line.set()


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(progress, "_TICK", 0.001)
    monkeypatch.setattr(progress, "_FIRST_LINE", 0)


def test_the_innermost_shown_step_speaks_into_a_pipe(monkeypatch):
    monkeypatch.setattr(sys, "stderr", pipe := Pipe())
    with Progress("Outer"), Progress("Inner", total=7) as step, Progress("Hidden", shown=False):
        step.advance(3, note="best 12")
        with heartbeat():
            assert pipe.has_line.wait(60)
    assert pipe.getvalue().startswith("Inner: ")
    assert "3 of 7, best 12\n" in pipe.getvalue()


def test_the_library_is_silent_in_a_pipe_unless_it_is_asked(capsys):
    with Progress("Quiet", total=2) as step:
        step.advance()
    with Progress("Asked", total=2, shown=True) as step:
        step.advance()
    written = capsys.readouterr().err
    assert "Asked" in written
    assert "Quiet" not in written
