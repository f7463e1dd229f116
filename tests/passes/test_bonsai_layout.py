"""The Bonsai layout pass."""

from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager

from qiskit_tt_mappers import BonsaiMapper
from tests.helpers import (
    fake,
)
from transpiler_passes import (
    BonsaiLayout,
)


def test_a_qubit_circuit_gets_the_bonsai_mappers_layout():
    result = PassManager([BonsaiLayout(fake("Fez"))]).run(QuantumCircuit(9))
    assert result.layout.final_index_layout() == BonsaiMapper(fake("Fez")).initial_layout(9)
