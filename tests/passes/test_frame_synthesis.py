"""The pass that searches across gates."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import (
    SparsePauliOp,
)
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap

from tests.helpers import (
    GRAPHS,
)
from transpiler_passes import FrameSynthesis, SteinerSynthesis
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth


def test_three_steps_of_a_chain_take_three_gates_a_bond_at_the_least_depth():
    bonds = [[q, q + 1] for first in (0, 1) for q in range(first, 39, 2)]
    chain = SparsePauliOp.from_sparse_list(
        [(s, b, 1) for b in bonds for s in ("XX", "YY", "ZZ")], 40
    )
    circuit, line = QuantumCircuit(40), CouplingMap.from_line(40)
    circuit.append(PauliEvolutionGate(chain, 1, synthesis=LieTrotter(reps=3)), range(40))
    result = FrameSynthesis(line, seed=1, effort=0.03)(circuit)
    assert (count_two_qubit_gates(result), two_qubit_depth(result)) == (351, 18)


def test_an_unknown_objective_is_refused():
    for kind in (FrameSynthesis, SteinerSynthesis):
        with pytest.raises(ValueError, match="objective"):
            kind(GRAPHS["line"], objective="speed")
