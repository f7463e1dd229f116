"""Orbital frames for the pass manager: a result that stands in for the given qubit circuit."""

import logging

from qiskit import QuantumCircuit
from qiskit.transpiler import Target

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.hermitian import hermitian_images
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.fermionic_circuits.choice import best_on_lines
from transpiler_passes.fermionic_circuits.reader import NotFermionicError, read_circuit
from transpiler_passes.qiskit_io.native import laid_out, to_native
from transpiler_passes.results.circuit import CompiledCircuit

_LOG = logging.getLogger("transpiler_passes")


def by_orbital_frames(
    given: QuantumCircuit, target: Target, settings: Settings, tolerance: float
) -> QuantumCircuit | None:
    """The circuit's state from |0…0⟩ on the device, or None unless orbital frames apply.

    If every qubit is measured, the modes may end in any order, since that changes only signs.
    """
    if given.parameters or given.num_vars or not given.num_qubits:
        return None
    try:
        read = read_circuit(given)
    except NotFermionicError as reason:
        _LOG.debug("Orbital frames are not used: %s", reason)
        return None
    if _must_keep_timing(given):
        _LOG.info("Orbital frames are not used, since the circuit has delays or inner barriers.")
        return None
    is_measured = len({mode for mode, _ in read.measurements}) == given.num_qubits
    graph = DeviceGraph.of(target)
    choice = best_on_lines(read.circuit, graph, settings, tolerance, keep_order=not is_measured)
    if choice is None:
        return None
    compiled = CompiledCircuit._of_choice(choice, read, target, tolerance)
    return in_place_of(given, compiled, read.measurements, target)


def _must_keep_timing(circuit: QuantumCircuit) -> bool:
    """Whether there is a delay, or a barrier that a gate follows."""
    behind_barrier: set = set()
    for gate in circuit.data:
        if gate.name == "delay":
            return True
        if gate.name == "barrier":
            behind_barrier.update(gate.qubits)
        elif gate.name != "measure" and not behind_barrier.isdisjoint(gate.qubits):
            return True
    return False


def in_place_of(
    given: QuantumCircuit,
    compiled: CompiledCircuit,
    measurements: list[tuple[int, int]],
    target: Target,
) -> QuantumCircuit | None:
    """The compiled gates, with a qubit for each mode and the given circuit's classical bits.

    Returns:
        None if some mode's occupation is the parity of several qubits, or the device lacks room.
    """
    final = compiled._final
    modes = range(given.num_qubits)
    varying = ~mask_of(final.constant)
    graph = DeviceGraph.of(target)
    taken = {qubit for k, qubit in enumerate(final.ends) if k not in final.constant}
    idle = sorted(set(graph.working) - taken, key=graph.readout.__getitem__)
    flips = QuantumCircuit(target.num_qubits)
    qubits: list[int] = []
    # The monomial of a mode's two Majoranas is 2n − 1, which is −Z on a qubit that holds n.
    for string in hermitian_images(final.code, [0b11 << 2 * mode for mode in modes]):
        read = string.z & varying
        qubit = final.ends[read.bit_length() - 1] if read else next(iter(idle), None)
        if string.x or read.bit_count() > 1 or qubit is None or qubit in qubits:
            return None
        if not read:
            idle.pop(0)
        if string.sign > 0:
            flips.x(qubit)
        qubits.append(qubit)

    gates = compiled.circuit
    result = QuantumCircuit(
        *gates.qregs, given.clbits, *given.cregs, name=given.name, metadata=dict(given.metadata)
    )
    result.compose(gates, result.qubits, inplace=True)
    result.compose(to_native(flips, target), result.qubits, inplace=True)
    if measurements:
        result.barrier(sorted({qubits[mode] for mode, _ in measurements}))
    for mode, clbit in measurements:
        result.measure(qubits[mode], clbit)
    return laid_out(result, qubits, qubits, given.qubits)
