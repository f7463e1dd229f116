"""Treespilation, from an ansatz to its steps."""

from dataclasses import replace

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper
from transpiler_passes.state_preparation.methods import by_fixed_mapping, on_quietest_qubits
from transpiler_passes.steps.preparation import Preparation
from transpiler_passes.steps.rotations import live_generators
from transpiler_passes.treespilation.annealing import TreeCost, treespile


def by_treespilation(
    ansatz: FermionicAnsatz,
    graph: DeviceGraph,
    settings: Settings,
    *,
    search: str = "connected",
    cost: TreeCost | str = "pauli",
) -> Preparation:
    """An annealed tree. Its strings share gates, and the circuit ends in the same tree."""
    (tree, qubits), history = treespile(
        ansatz.num_modes, live_generators(ansatz), graph, settings, search=search, cost=cost
    )
    result = by_fixed_mapping(ansatz, graph, TernaryTreeMapper(tree), list(qubits), settings)
    # A cost of the user's own may depend on the qubits, so those stay.
    return replace(
        result if callable(cost) else on_quietest_qubits(result, graph), history=tuple(history)
    )
