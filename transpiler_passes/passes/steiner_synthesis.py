"""The Steiner synthesis pass."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from qiskit.circuit import Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import Layout, TransformationPass

from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.qiskit_io.evolutions import Evolutions, is_evolution
from transpiler_passes.steps.program import Program, steiner_program


@dataclass
class _Run:
    """Evolution gates that act together, between the other gates before and after them."""

    before: list[DAGOpNode] = field(default_factory=list)
    gates: Evolutions = field(default_factory=Evolutions)
    after: list[DAGOpNode] = field(default_factory=list)


class SteinerSynthesis(TransformationPass):
    """Replaces evolution gates by Steiner-tree ladders on coupled pairs, with no SWAPs.

    The circuit's qubit k is the device's qubit k. The unitary is kept, with its global phase, and
    the circuit is widened to the device, since a ladder may pass through idle qubits.
    """

    def __init__(self, device: Device) -> None:
        super().__init__()
        self._graph = DeviceGraph.of(device)

    def _program(self, strings: Sequence[PauliString], *, is_first: bool, is_last: bool) -> Program:
        """Synthesises one run. The flags say that no other gate relies on where qubits are."""
        return steiner_program(strings, self._graph)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Returns the circuit with its evolution gates synthesised."""
        if dag.num_qubits() > self._graph.num_qubits:
            self._graph.check_fits(dag.num_qubits(), "the circuit", "qubits")
        if not any(is_evolution(node.op) for node in dag.op_nodes()):
            return dag
        runs, result = _runs(dag), dag.copy_empty_like()
        result.add_qubits([Qubit() for _ in range(self._graph.num_qubits - dag.num_qubits())])
        placed = self.property_set["layout"] is not None and result.num_qubits() == dag.num_qubits()
        for run in runs:
            is_last = placed and run is runs[-1] and _can_move(run.after)
            is_first = is_last and len(runs) == 1 and _can_move(run.before)
            is_first &= self.property_set["final_layout"] is None
            program = self._program(run.gates.strings, is_first=is_first, is_last=is_last)
            _copy(run.before, result, program.starts)
            circuit = run.gates.circuit(program, result.num_qubits())
            result.compose(circuit_to_dag(circuit, copy_operations=False), result.qubits)
            _copy(run.after, result, program.ends)
            self._record(result, program)
        return result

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
