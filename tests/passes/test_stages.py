"""The managers made of our stages."""

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
)

from qiskit_tt_mappers import get_device
from tests.helpers import (
    unitary,
)
from transpiler_passes.passes.stages import exact_level_3
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates


def test_the_exact_level_3_merges_blocks_as_qiskits_does():
    labels = [(s, [q, q + 1], 0.3) for q in range(5) for s in ("XX", "YY", "ZZ")]
    circuit, device = QuantumCircuit(6), get_device("line:6")
    circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(labels, 6), 1), range(6))
    exact, theirs = (
        exact_level_3(device, 1).run(circuit),
        transpile(circuit, target=device, optimization_level=3, seed_transpiler=1),
    )
    assert count_two_qubit_gates(exact) == count_two_qubit_gates(theirs) == 15
    assert Operator.from_circuit(exact) == unitary(circuit)
