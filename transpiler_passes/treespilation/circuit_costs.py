"""The costs of a tree that build its circuit, and count the two-qubit gates."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from qiskit import transpile

from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates
from transpiler_passes.steps.program import steiner_program


class CircuitCost(NamedTuple):
    """A count of gates, and the budget of a chain: a better tree against a longer wait."""

    gates: Callable[[Sequence[PauliString], DeviceGraph], int]
    max_moves: int
    max_strings: int
    """The strings that one chain may synthesise, over all its moves."""

    def moves(self, num_strings: int) -> float:
        """The moves of a chain at effort 1."""
        return min(self.max_moves, self.max_strings / (1 + num_strings))


def ladder_gates(strings: Sequence[PauliString], graph: DeviceGraph) -> int:
    """The gates of the Steiner ladders, after our own cancellation."""
    return steiner_program(strings, graph).cost


def qiskit_gates(strings: Sequence[PauliString], graph: DeviceGraph) -> int:
    """The gates that Qiskit's level 3 leaves of the Steiner ladders, on the tree's own qubits."""
    # Angles with no relation among them, so that the count holds for any values.
    angles = np.random.default_rng(0).uniform(0.1, 0.7, len(strings)).tolist()
    circuit = to_circuit(steiner_program(strings, graph).steps, angles, graph.num_qubits)
    # Ladders use couplers only, so there is nothing to place or to route.
    result = transpile(
        circuit,
        basis_gates=["cx", "rz", "sx", "x"],
        coupling_map=graph.coupling_map(),
        layout_method="trivial",
        routing_method="none",
        optimization_level=3,
        seed_transpiler=0,
    )
    return count_two_qubit_gates(result)


CIRCUIT_COSTS = {
    "transpiled": CircuitCost(ladder_gates, max_moves=600, max_strings=25_000),
    "qiskit": CircuitCost(qiskit_gates, max_moves=150, max_strings=10_000),
}
