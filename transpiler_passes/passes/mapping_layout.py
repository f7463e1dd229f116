"""What the three layout passes share."""

from abc import abstractmethod

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout, TransformationPass
from qiskit.transpiler.passes import ApplyLayout, EnlargeWithAncilla, FullAncillaAllocation

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.from_circuit import read_gates
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.frame_search.placement import anneal_placement
from transpiler_passes.passes.find_rotations import IS_READ, with_rotations
from transpiler_passes.qiskit_io.circuits import preparation_circuit
from transpiler_passes.qiskit_io.formulas.evolutions import Evolutions, is_evolution
from transpiler_passes.qiskit_io.formulas.term_orders import number_free_gates
from transpiler_passes.qiskit_io.layouts import layout_of
from transpiler_passes.steps.preparation import Preparation


class MappingLayout(TransformationPass):
    """Chooses a layout and applies it, as ``SabreLayout`` does.

    A circuit from ``FermionicAnsatz.to_circuit`` also gets its mapping and its gates here, and the
    mapper goes into its metadata. Any other circuit is only placed, by the rotations found in it.
    """

    def __init__(self, device: Device, settings: Settings) -> None:
        super().__init__()
        self._graph, self._settings = DeviceGraph.of(device), settings

    @abstractmethod
    def _prepare(self, ansatz: FermionicAnsatz) -> Preparation:
        """Maps and synthesises a fermionic circuit."""

    def _place(self, dag: DAGCircuit) -> list[int]:
        """The device qubit of each qubit of any other circuit."""
        if not self.property_set[IS_READ]:
            dag = circuit_to_dag(with_rotations(dag), copy_operations=False)
        found = Evolutions()
        others = []
        for node in dag.op_nodes(include_directives=False):
            qubits = [dag.find_bit(qubit).index for qubit in node.qargs]
            if is_evolution(node.op):
                found.add(node.op, qubits)
            elif len(qubits) == 2:
                others.append(PauliString(z=mask_of(qubits)))
        return anneal_placement(
            found.strings + others, dag.num_qubits(), self._graph, self._settings
        )

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Lays the circuit out.

        Args:
            dag: A circuit with no layout yet.

        Returns:
            The circuit on the device's qubits.
        """
        with keep_best_on_interrupt():
            return self._laid_out(dag)

    def _laid_out(self, dag: DAGCircuit) -> DAGCircuit:
        number_free_gates(dag)
        self._graph.check_fits(dag.num_qubits(), "the circuit", "qubits")
        width = self._graph.num_qubits
        parts = None if dag.num_clbits() else read_gates(dag_to_circuit(dag, copy_operations=False))
        if parts is None:
            places = self._place(dag) if dag.num_qubits() else []
            coupling = self._graph.coupling_map()
            self.property_set["layout"] = Layout(dict(zip(dag.qubits, places, strict=True)))
            for register in dag.qregs.values():
                self.property_set["layout"].add_register(register)
            for step in (FullAncillaAllocation(coupling), EnlargeWithAncilla(), ApplyLayout()):
                step.property_set = self.property_set
                dag = step.run(dag) or dag
            return dag
        self.property_set[IS_READ] = True  # No later pass need search these gates again.
        ansatz = FermionicAnsatz.from_terms(*parts)
        result = self._prepare(ansatz)
        placed = circuit_to_dag(preparation_circuit(result, ansatz, ansatz.angles, width))
        placed.name, placed.global_phase = dag.name, dag.global_phase
        placed.metadata = {**(dag.metadata or {}), "mapper": result.mapper.to_dict()}
        layout = layout_of(
            placed.qubits, result.placement.starts, result.placement.ends, dag.qubits
        )
        layout.write_into_property_set(self.property_set)
        return placed
