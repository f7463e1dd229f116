"""One gate on its own qubits."""

import pytest
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
)

from qiskit_tt_mappers.annealing.driver import Settings
from tests.helpers import (
    GRAPHS,
)
from transpiler_passes.qiskit_io.formulas.single_gate import synthesize_gate


@pytest.mark.parametrize("qubits", [[1, 0, 2], [0, 2, 4]])
def test_it_uses_the_couplers_among_its_qubits_if_they_join_them(qubits):
    gate = PauliEvolutionGate(SparsePauliOp(["XYI", "ZZZ"]), 0.3)
    circuit = synthesize_gate(gate, GRAPHS["line"], qubits, Settings(1, 0.1))
    assert Operator(circuit) == Operator(gate.definition)
    pairs = {frozenset(circuit.find_bit(q).index for q in i.qubits) for i in circuit.data}
    assert (frozenset({1, 2}) in pairs) == (qubits == [0, 2, 4])
