import numpy as np
import pytest
from qiskit import qasm2, qasm3, qpy
from qiskit.circuit import Parameter
from qiskit.circuit.library import XXPlusYYGate
from qiskit.quantum_info import Statevector

from tests.mode_circuits import distance, random_plain_circuit, state_of
from transpiler_passes.fermionic_circuits.files import read_circuits
from transpiler_passes.fermionic_circuits.reader import read_circuit

CIRCUIT = random_plain_circuit(np.random.default_rng(0), size=4)
HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_openqasm_is_read_as_other_systems_save_it(tmp_path, dumps, encoding):
    path = tmp_path / "circuit.qasm"
    path.write_text("// OPENQASM 2, or 3\n" + dumps(CIRCUIT), encoding, newline="\r\n")
    (circuit,) = read_circuits(path)
    assert distance(state_of(read_circuit(circuit).circuit), Statevector(CIRCUIT)) < 1e-12


def test_qpy_may_hold_several(tmp_path):
    with open(tmp_path / "two.qpy", "wb") as file:
        qpy.dump([CIRCUIT, CIRCUIT.inverse()], file)
    assert read_circuits(tmp_path / "two.qpy") == [CIRCUIT, CIRCUIT.inverse()]


def test_a_files_own_definition_of_a_standard_name_holds(tmp_path):
    path = tmp_path / "own.qasm"
    path.write_text(HEAD + "gate rzz(t) a,b { cx a,b; }\nqreg q[2];\nrzz(0.1) q[0],q[1];")
    with pytest.raises(ValueError, match="rzz on qubits"):
        read_circuit(*read_circuits(path))


def test_free_parameters_of_openqasm_3_stay_free(tmp_path):
    circuit = CIRCUIT.copy()
    circuit.append(XXPlusYYGate(Parameter("theta"), 0.3), [1, 2])
    (tmp_path / "free.qasm").write_text(qasm3.dumps(circuit))
    operations = read_circuit(*read_circuits(tmp_path / "free.qasm")).circuit.operations
    assert [str(p) for p in operations[-2].angle.parameters] == ["theta"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no circuit"),
        (HEAD.encode(), "no circuit"),
        (b"QISKIT\x0f\x02", "as QPY"),
        (b"OPENQASM 3.0;\nqubit[2] q;\nx q[", "as OpenQASM"),
        (HEAD.encode() + b'include "other.inc";', "other.inc"),
        (HEAD.encode() + b"qreg q[4000000000];", "limit"),
    ],
)
def test_bad_files_are_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "bad.qasm").write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        read_circuits(tmp_path / "bad.qasm")
