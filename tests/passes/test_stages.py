"""The managers made of our stages."""

from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from qiskit_tt_mappers import get_device
from transpiler_passes.passes.stages import init_stage


def test_the_init_stage_opens_wrappers_and_unrolls_all_but_evolutions():
    inner = QuantumCircuit(3)
    inner.ccx(0, 1, 2)
    inner.append(PauliEvolutionGate(SparsePauliOp("XYZ"), 0.3), range(3))
    circuit = QuantumCircuit(3)
    circuit.append(inner.to_instruction(), range(3))
    result = init_stage(get_device("line:3")).run(circuit)
    assert [gate.name for gate in result.data if len(gate.qubits) == 3] == ["PauliEvolution"]
