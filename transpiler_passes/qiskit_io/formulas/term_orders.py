"""Telling the user in which order the terms of each free gate were taken.

``metadata["term_orders"][n]`` lists the term numbers of the n-th gate whose formula says
``preserve_order=False``.
"""

import copy
from collections.abc import Iterable, Sequence

from qiskit.circuit import Operation
from qiskit.dagcircuit import DAGCircuit
from qiskit.synthesis.evolution.product_formula import reorder_paulis

from transpiler_passes.qiskit_io.formulas.evolutions import is_free, parts_of

KEY = "term_orders"


def number_free_gates(dag: DAGCircuit) -> list[Operation]:
    """Replaces each free gate by a copy that knows its number, before any pass reorders them."""
    nodes = [node for node in dag.named_nodes("PauliEvolution") if is_free(node.op)]
    gates = [node.op for node in nodes]
    if not all(hasattr(gate, "free_gate_number") for gate in gates):
        gates = [copy.copy(gate) for gate in gates]
        for number, (node, gate) in enumerate(zip(nodes, gates, strict=True)):
            gate.free_gate_number = number
            dag.substitute_node(node, gate)
    return sorted(gates, key=lambda gate: gate.free_gate_number)


def term_orders(
    gates: Sequence[Operation], taken: Iterable[tuple[Operation, list[int]]]
) -> list[list[int]]:
    """Every term of each numbered gate. Those that needed no choice come first, in their order."""
    chosen = {gate.free_gate_number: order for gate, order in taken}
    orders = []
    for gate in gates:
        order, count = chosen.get(gate.free_gate_number, []), sum(map(len, parts_of(gate)))
        orders.append(sorted(set(range(count)).difference(order)) + order)
    return orders


def qiskits_order(gate: Operation) -> list[int]:
    """The order that Qiskit's own synthesis takes."""
    order: list[int] = []
    for part in parts_of(gate):
        terms = [(*term[:2], k) for k, term in enumerate(part.to_sparse_list(), len(order))]
        order += [number for *_, number in reorder_paulis(terms)]
    return order
