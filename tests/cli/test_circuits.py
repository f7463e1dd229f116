import json

import numpy as np
import pytest
from qiskit import qasm2, qasm3, qpy
from qiskit.quantum_info import Statevector

from tests.cli.files import H2
from tests.mode_circuits import assert_makes, random_plain_circuit, register_probabilities
from transpiler_passes import CompiledAnsatz

OPTIONS = ("--device", "grid:3x3", "--effort", 0.01, "--jobs", 1)


@pytest.mark.parametrize("length", [12, 200], ids=["few gates", "many gates"])
def test_a_measured_file_gives_a_circuit_with_the_same_bits(run, tmp_path, length):
    circuit = random_plain_circuit(np.random.default_rng(1), length=length)
    measured = circuit.measure_all(inplace=False)
    (tmp_path / "given.qasm").write_text(qasm2.dumps(measured))
    outputs = ("--qasm", tmp_path / "out.qasm", "--save", tmp_path / "out.json")
    status, out, _ = run("compile", tmp_path / "given.qasm", *OPTIONS, "--json", *outputs)
    (row,) = json.loads(out)["circuits"]
    assert status == 0 and row["distance"] < 1e-9
    assert row["circuit"]["two_qubit_gates"] < row["baseline"]["two_qubit_gates"]
    written = qasm3.load(tmp_path / "out.qasm")
    assert np.allclose(register_probabilities(written), register_probabilities(measured))
    assert_makes(CompiledAnsatz.load(tmp_path / "out.json"), Statevector(circuit), None)


def test_ffsims_gates_are_read_from_a_file_of_several(run, tmp_path):
    from tests.test_circuits import impurity_steps

    with open(tmp_path / "given.qpy", "wb") as file:
        qpy.dump([impurity_steps(4, steps) for steps in (2, 3)], file)
    status, out, _ = run("compile", tmp_path / "given.qpy", *OPTIONS, "--qpy", tmp_path / "out.qpy")
    assert status == 0 and out.count("Qiskit, level 3") == 2 and "proven" in out
    with open(tmp_path / "out.qpy", "rb") as file:
        assert len(qpy.load(file)) == 2
    status, _, error = run("compile", tmp_path / "given.qpy", "--save", tmp_path / "one.json")
    assert status == 2 and "writes one circuit" in error


def test_mistakes_get_one_line(run, tmp_path):
    path = tmp_path / "bell.qasm"
    path.write_text('OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\nh q[1];')
    for arguments, due, words in [
        ((path,), 1, "h on qubit 1"),
        ((path, "--max-gates", 5), 2, "is for a molecule"),
        ((H2, "--tolerance", 0.1), 2, "needs a .qasm"),
    ]:
        status, _, error = run("compile", *arguments)
        assert (status, error.count("\n")) == (due, 1) and words in error
