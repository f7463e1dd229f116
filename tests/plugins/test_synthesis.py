"""The synthesis plugins."""

from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

from tests.helpers import (
    assert_fits,
    unitary,
)


def test_the_plugin_uses_the_couplers_once_qubits_are_placed():
    config, line = HLSConfig(PauliEvolution=["steiner"]), CouplingMap.from_line(4)
    circuit = QuantumCircuit(4)
    circuit.append(PauliEvolutionGate(SparsePauliOp(["XIZY", "ZZIX"]), 0.3), [2, 0, 3, 1])
    result = HighLevelSynthesis(config, line, use_qubit_indices=True)(circuit)
    assert_fits(result, line)
    assert Operator(result) == unitary(circuit)
