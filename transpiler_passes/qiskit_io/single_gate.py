"""One evolution gate on its own qubits, as a synthesis plugin must return it."""

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import Operation

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.targets import Device
from transpiler_passes.frame_search.unitary import frame_program
from transpiler_passes.qiskit_io.evolutions import Evolutions, is_evolution
from transpiler_passes.steps.program import steiner_program


def synthesize_gate(
    gate: Operation,
    device: Device | None,
    qubits: Sequence[int] | None,
    seed: int | None,
    effort: float,
    n_jobs: int | None,
) -> QuantumCircuit | None:
    """Before layout, or if couplers do not join its qubits, it assumes all-to-all coupling."""
    if not is_evolution(gate):
        return None
    size = gate.num_qubits
    found, graph = Evolutions().add(gate, range(size)), None
    if device is not None and qubits is not None:
        graph = DeviceGraph.of(device).subgraph(list(qubits))
    if graph is None or not graph.is_connected:
        graph = DeviceGraph.complete(size)
    if not effort:
        return found.circuit(steiner_program(found.strings, graph), size)
    return found.circuit(frame_program(found.strings, graph, Settings(seed, effort, n_jobs)), size)
