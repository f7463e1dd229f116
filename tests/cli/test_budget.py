import json

import pytest

from qiskit_tt_mappers import load_observable, read_fcidump
from qiskit_tt_workflows.reports.figures import total_hamiltonian
from tests.cli.files import LIH
from tests.helpers import expectation
from transpiler_passes import CompiledAnsatz

QUICK = ("--device", "line:12", "--effort", 0.03, "--jobs", 1, "--no-baseline")


def test_the_files_of_a_budget_belong_together(run, tmp_path):
    names = {"save": "c.json", "fcidump": "h", "observable": "o", "plot": "p.svg"}
    files = [part for flag, name in names.items() for part in (f"--{flag}", tmp_path / name)]
    status, out, _ = run("compile", LIH, "--max-gates", 6, "--json", *QUICK, *files)
    figures, compiled = json.loads(out), CompiledAnsatz.load(tmp_path / "c.json")
    energy = figures["budget"]["energy"]
    assert status == 0
    assert figures["circuit"]["two_qubit_gates"] == compiled.two_qubit_gates <= 6
    assert energy < figures["energies"]["hartree_fock"] - 0.02
    again = compiled.observable(total_hamiltonian(read_fcidump(tmp_path / "h")))
    for observable in (again, load_observable(tmp_path / "o")):
        assert expectation(compiled.circuit, observable) == pytest.approx(energy, abs=1e-8)
    assert b"Two-qubit gates" in (tmp_path / "p.svg").read_bytes()


def test_an_active_space_of_an_fcidump_as_tables(run, tmp_path):
    flags = ("--max-gates", 4, "--active-space", 2, 3, "--save", tmp_path / "c")
    status, out, err = run("compile", LIH, *flags, *QUICK)
    assert status == 0
    assert "2 electrons in 6 modes" in out
    assert "The prediction is exact" in out
    assert "Add --fcidump" in err


def test_a_device_with_fewer_qubits_than_modes_and_another_objective(run):
    flags = ("--max-gates", 3, "--objective", "depth", "--device", "line:6", "--effort", 0.03)
    status, out, _ = run("compile", LIH, *flags, "--jobs", 1, "--json")
    figures = json.loads(out)
    assert (status, figures["baseline"]) == (0, None)
    assert figures["energies"]["circuit"] == pytest.approx(figures["budget"]["energy"])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--max-gates", 5, "--ansatz", "uccsd"], "excludes --ansatz"),
        (["--max-gates", -1], "--max-gates"),
        (["--plot", "a.png"], "Add --max-gates"),
        (["--max-gates", 5, "--plot", "a.txt"], "must end in"),
        (["--fcidump", LIH], "overwrite"),
    ],
)
def test_flags_that_would_do_nothing_or_harm_are_refused(run, flags, words):
    status, _, err = run("compile", LIH, *flags)
    assert status == 2
    assert words in err
