import json
import math
import re
from functools import partial

import pytest
from qiskit import qasm3

from qiskit_tt_cli import evolve
from qiskit_tt_mappers import lattice_model, save_operator
from qiskit_tt_mappers.ansatz.lattice_graphs import LATTICES
from qiskit_tt_mappers.ansatz.lattice_states import STATES
from qiskit_tt_mappers.ansatz.lattices import MODELS
from tests.evolutions import distance, exact_state, formula_state
from tests.helpers import ROOT, molecule
from transpiler_passes import CompiledAnsatz
from transpiler_passes.dynamics.methods import METHODS
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

SAVED = ROOT / "tests/formats/v1/operator_hubbard.json"


@pytest.fixture
def run(run):
    return partial(run, "evolve", "--effort", 0.02, "--jobs", 1)


def test_a_model_by_name_beside_level_3(run, tmp_path):
    files = ("--save", tmp_path / "save", "--qasm", tmp_path / "qasm")
    figures = json.loads(run("hubbard", "2x3", "--steps", 2, "--json", *files)[1])
    gates = figures["circuit"]["two_qubit_gates"]
    assert figures["method"] == "sliding" and figures["baseline"]["steps"] == 2
    assert gates < figures["baseline"]["two_qubit_gates"] / 2
    assert gates == CompiledAnsatz.load(tmp_path / "save").two_qubit_gates
    assert gates == count_two_qubit_gates(qasm3.loads((tmp_path / "qasm").read_text()))
    table = run("spinless", 9, "--periodic", "--order", 1)[1]
    assert "swap_network (taken)" in table and "Jordan-Wigner, level 3" in table


def test_a_saved_operator_and_an_fcidump(run, tmp_path):
    hamiltonian = lattice_model("kitaev", 4, interaction=0.5).hamiltonian
    save_operator(hamiltonian, tmp_path / "operator")
    for given, model in (
        ((tmp_path / "operator", "--occupied", "1,2"), (hamiltonian, [1, 2])),
        ((ROOT / "examples/h2.fcidump",), (molecule()[0].hamiltonian.second_q_op(), [0, 2])),
    ):
        run(*given, "--time", 0.3, "--steps", 5, "--no-baseline", "--save", tmp_path / "f")
        state = formula_state(CompiledAnsatz.load(tmp_path / "f").ansatz)
        assert distance(state, exact_state(model, 0.3)) < 2e-3


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (("hubbard",), 2, "needs a SIZE"),
        (("hubard", 4), 2, "neither a file nor one of"),
        (("hubbard", 4, "--occupied", "a"), 2, "lists mode numbers"),
        (("hubbard", "9x9"), 1, "162 modes, but .* 156 qubits"),
        (("hubbard", 4, "--plot", "a.png"), 2, "--plot is for a run. Add --shots"),
        (("hubbard", 4, "--dry-run", "--qasm", "a"), 2, "--qasm is for a single circuit"),
        (("hubbard", 4, "--shots", 9999, "--plot", "a.doc"), 2, "must end in"),
        (("hubbard", 4, "--holes", 1, "--occupied", 0), 2, "excludes --occupied"),
        (("hubbard", 4, "--flux", "pi/0"), 2, "multiple of pi"),
        (("hubbard", 3, "--state", "singlets"), 1, "cannot cover these 3 sites"),
        (("hubbard", 30, "--shots", "1e6"), 1, r"\d sites would work"),
        ((SAVED,), 2, "needs --occupied"),
        ((SAVED, "--periodic"), 2, "goes with a model"),
        ((SAVED, "--save", SAVED), 2, "overwrite"),
    ],
)
def test_an_error_is_one_line(run, arguments, status, cause):
    found, out, error = run(*arguments)
    assert (found, out, error.count("\n")) == (status, "", 1) and re.search(cause, error)


def test_the_choices_are_the_librarys():
    assert (evolve.MODELS, evolve.LATTICES) == (MODELS, LATTICES)
    assert [state.replace("-", "_") for state in evolve.STATES] == list(STATES)
    assert set(evolve.METHODS) == {"auto", *METHODS}


def test_the_models_flags_reach_the_library(run, tmp_path):
    flags = ("--periodic-axis", "x", "--flux", "-2pi/3", "--state", "singlets", "--holes", "centre")
    circuit = ("--time", 0.3, "--steps", 5, "--method", "swap_network", "--no-baseline")
    assert run("Hubbard", 3, *flags, *circuit, "--save", tmp_path / "f")[0] == 0
    options = {"flux": -2 * math.pi / 3, "state": "singlets", "holes": ["centre"]}
    model = lattice_model("hubbard", 3, periodic=True, **options)
    state = formula_state(CompiledAnsatz.load(tmp_path / "f").ansatz)
    assert distance(state, exact_state((model.hamiltonian, model.initial), 0.3)) < 5e-3
