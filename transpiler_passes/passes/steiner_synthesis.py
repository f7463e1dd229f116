"""The Steiner synthesis pass."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from qiskit.circuit import Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import Layout, TransformationPass

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.passes.find_rotations import (
    IS_READ,
    has_rotations,
    log_nothing_found,
    with_rotations,
)
from transpiler_passes.qiskit_io.formulas.evolutions import Evolutions, is_evolution
from transpiler_passes.qiskit_io.formulas.term_orders import KEY, number_free_gates, term_orders
from transpiler_passes.steps.program import Program, Request
from transpiler_passes.unitaries.sweeps import swept_program

_ORDERING_SHARE = 0.2
"""The effort for the order of a free gate whose sweeps are then searched with their neighbours."""


@dataclass
class _Run:
    """Evolution gates that act together, between the other gates before and after them."""

    before: list[DAGOpNode] = field(default_factory=list)
    gates: Evolutions = field(default_factory=Evolutions)
    after: list[DAGOpNode] = field(default_factory=list)


class SteinerSynthesis(TransformationPass):
    """Replaces evolution gates by Steiner-tree ladders on coupled pairs, with no SWAPs.

    It also finds the rotations inside wrappers, and in gates that were already written out.
    The circuit's qubit k is the device's qubit k. The unitary is kept, with its global phase, and
    the circuit is widened to the device, since a ladder may pass through idle qubits.

    Args:
        device: A backend, target or coupling map.
        objective: As for ``compile_ansatz``.
    """

    def __init__(self, device: Device, *, objective: str = "balanced") -> None:
        super().__init__()
        self._graph, self._settings = DeviceGraph.of(device), Settings(0, 0, objective=objective)
        self._relayout = False

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Synthesises the evolution gates.

        Args:
            dag: A circuit on the device's qubits.

        Returns:
            The circuit with CNOTs on coupled pairs and one-qubit gates in their place.
        """
        if dag.num_qubits() > self._graph.num_qubits:
            self._graph.check_fits(dag.num_qubits(), "the circuit", "qubits")
        with keep_best_on_interrupt():
            if self.property_set[IS_READ]:
                return self._synthesised(dag)
            return self._read_and_synthesised(dag)

    def _read_and_synthesised(self, dag: DAGCircuit) -> DAGCircuit:
        """A circuit that already fits the device stays as it is, unless it gets fewer gates."""
        read = with_rotations(dag)
        if not has_rotations(read):
            log_nothing_found(read, logging.INFO)
            return dag
        layouts = {key: self.property_set[key] for key in ("layout", "final_layout")}
        result = self._synthesised(circuit_to_dag(read, copy_operations=False))
        if self._fits(dag) and _count_cnots(dag) <= _count_cnots(result):
            self.property_set.update(layouts)
            return dag
        return result

    def _fits(self, dag: DAGCircuit) -> bool:
        """Whether all its gates on several qubits are standard ones on coupled pairs."""
        for node in dag.op_nodes(include_directives=False):
            qubits = [dag.find_bit(qubit).index for qubit in node.qargs]
            if is_evolution(node.op) or len(qubits) > 2:
                return False
            if len(qubits) < 2:
                continue
            if not node.is_standard_gate() or edge_of(*qubits) not in self._graph.couplers:
                return False
        return True

    def _synthesised(self, dag: DAGCircuit) -> DAGCircuit:
        if not any(is_evolution(node.op) for node in dag.op_nodes()):
            return dag
        free, taken = number_free_gates(dag), []
        runs, result = _runs(dag), dag.copy_empty_like()
        brief = replace(self._settings, effort=_ORDERING_SHARE * self._settings.effort)
        orderer = partial(swept_program, graph=self._graph, settings=brief)
        result.add_qubits([Qubit() for _ in range(self._graph.num_qubits - dag.num_qubits())])
        placed = self.property_set["layout"] is not None and result.num_qubits() == dag.num_qubits()
        for run in runs:
            is_last = placed and run is runs[-1] and _can_move(run.after)
            is_first = is_last and len(runs) == 1 and _can_move(run.before)
            is_first &= self.property_set["final_layout"] is None
            compiler = partial(self._program, is_first and self._relayout, is_last)
            program, circuit, orders = run.gates.compile(compiler, orderer, result.num_qubits())
            taken += orders
            _copy(run.before, result, program.starts)
            result.compose(circuit_to_dag(circuit, copy_operations=False), result.qubits)
            _copy(run.after, result, program.ends)
            self._record(result, program)
        if free:
            result.metadata = {**(result.metadata or {}), KEY: term_orders(free, taken)}
        return result

    def _program(
        self, free_start: bool, free_end: bool, request: Request, backward: Sequence[bool]
    ) -> Program:
        request = request._replace(free_start=free_start, free_end=free_end)
        return swept_program(request, backward, self._graph, self._settings)

    def _record(self, dag: DAGCircuit, program: Program) -> None:
        """Enters a program's two permutations into the layout."""
        if all(a == b for moved in (program.starts, program.ends) for a, b in moved.items()):
            return
        initial, final = self.property_set["layout"].copy(), self.property_set["final_layout"]
        for virtual, place in list(self.property_set["layout"].get_virtual_bits().items()):
            initial[virtual] = program.starts.get(place, place)
        routed = [final[qubit] if final else k for k, qubit in enumerate(dag.qubits)]
        self.property_set["layout"] = initial
        self.property_set["final_layout"] = Layout(
            {
                dag.qubits[program.starts.get(k, k)]: program.ends.get(q, q)
                for k, q in enumerate(routed)
            }
        )


def _count_cnots(dag: DAGCircuit) -> int:
    """About how many CNOTs the two-qubit gates take: two for a gate with an angle."""
    return sum(2 if node.params else 1 for node in dag.two_qubit_ops())


def _runs(dag: DAGCircuit) -> list[_Run]:
    """Only gates on other qubits pass each other here."""
    runs = [_Run()]
    touched: set[Qubit] = set()
    blocked: set[Qubit] = set()
    for node in dag.topological_op_nodes():
        if is_evolution(node.op):
            if blocked.intersection(node.qargs):
                runs.append(_Run())
                touched, blocked = set(), set()
            runs[-1].gates.add(node.op, [dag.find_bit(qubit).index for qubit in node.qargs])
            touched.update(node.qargs)
        elif node.is_standard_gate() and touched.union(blocked).isdisjoint(node.qargs):
            runs[-1].before.append(node)
        elif touched or node.name == "measure" or runs[-1].after:
            runs[-1].after.append(node)
            blocked.update(node.qargs)
        else:
            runs[-1].before.append(node)
    return runs


def _can_move(nodes: Iterable[DAGOpNode]) -> bool:
    return all(len(node.qargs) < 2 or node.name == "barrier" for node in nodes)


def _copy(nodes: Iterable[DAGOpNode], dag: DAGCircuit, places: dict[int, int]) -> None:
    moved = {dag.qubits[old]: dag.qubits[new] for old, new in places.items()}
    for node in nodes:
        dag.apply_operation_back(
            node.op, [moved.get(q, q) for q in node.qargs], node.cargs, check=False
        )
