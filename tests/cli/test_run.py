import pytest

from qiskit_tt_cli.main import cli
from qiskit_tt_cli.run import DEFAULT_GATES
from tests.cli.files import H2


@pytest.mark.parametrize("command", ["run", "finish"])
def test_nothing_is_consented_to_by_default(command):
    def parsed(*flags):
        return cli.commands[command].make_context(command, [str(H2), *flags]).params

    assert not parsed()["yes"] and not parsed()["batch"]
    assert parsed("-y")["yes"] and parsed("--batch")["batch"]


@pytest.mark.parametrize(
    ("flag", "value"),
    [("--shots", 0), ("--max-gates", -1), ("--max-strings", 1001), ("--circuit", "absent")],
)
def test_a_bad_value_is_refused_by_its_flag(run, flag, value):
    status, out, error = run("run", H2, flag, value)
    assert (status, out) == (2, "") and flag in error


def test_the_help_states_the_default_budget(run):
    assert f"[default: {DEFAULT_GATES}]" in " ".join(run("run", "--help")[1].split())
