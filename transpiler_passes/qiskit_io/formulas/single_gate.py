"""One evolution gate on its own qubits, as a synthesis plugin must return it."""

from collections.abc import Sequence
from functools import partial

from qiskit import QuantumCircuit
from qiskit.circuit import Operation

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.qiskit_io.formulas.evolutions import Evolutions, is_evolution
from transpiler_passes.unitaries.sweeps import swept_program


def synthesize_gate(
    gate: Operation, device: Device | None, qubits: Sequence[int] | None, settings: Settings
) -> QuantumCircuit | None:
    """Before layout, or if couplers do not join its qubits, it assumes all-to-all coupling."""
    if not is_evolution(gate):
        return None
    size, graph = gate.num_qubits, None
    if device is not None and qubits is not None:
        graph = DeviceGraph.of(device).subgraph(list(qubits))
    if graph is None or not graph.is_connected:
        graph = DeviceGraph.complete(size)
    compiler = partial(swept_program, graph=graph, settings=settings)
    with keep_best_on_interrupt():
        return Evolutions().add(gate, range(size)).compile(compiler, compiler, size).circuit
