import pytest
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

from benchmarks import hamlib_peers
from benchmarks.rotation_check import check_rotations
from tests.helpers import assert_fits

pytest.importorskip("resource")
OPERATOR = SparsePauliOp(["XYZ", "III", "ZIZ", "YXI", "IZX"], [0.3, 1.0, 0.7, -0.4, 0.2])


def test_a_peer_returns_a_laid_out_circuit_of_the_formula():
    line = CouplingMap.from_line(4)
    circuit, seconds, source = hamlib_peers.rustiq_in_order(OPERATOR, 0.37, line)
    check_rotations(circuit, OPERATOR, 0.37)
    check_rotations(source, OPERATOR, 0.37)
    assert source.layout is None and source.num_qubits == 3
    assert_fits(circuit, line)
    assert set(circuit.count_ops()) <= set(hamlib_peers.BASIS) and seconds > 0


def test_an_absent_peer_says_so(monkeypatch, tmp_path):
    monkeypatch.setenv("PHOENIX_PYTHON", str(tmp_path / "python"))
    with pytest.raises(hamlib_peers.Skipped, match="PHOENIX_PYTHON"):
        hamlib_peers.phoenix_any_order(OPERATOR, 0.37, None)
