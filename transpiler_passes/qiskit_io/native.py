"""Circuits on coupled pairs, in the gates that a target has there."""

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import Qubit
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.transpiler import PassManager, Target, TranspileLayout
from qiskit.transpiler.passes import (
    BasisTranslator,
    GateDirection,
    Optimize1qGatesDecomposition,
    RemoveBarriers,
)

from transpiler_passes.qiskit_io.couplers import accepts, fit_couplers, is_uniform
from transpiler_passes.qiskit_io.layouts import layout_of
from transpiler_passes.verification.errors import VerificationError


def to_native(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """A circuit on the device's qubits, in its gates. Each CNOT becomes one two-qubit gate."""
    translate = BasisTranslator(SessionEquivalenceLibrary, None, target)
    merge = Optimize1qGatesDecomposition(target=target)
    if is_uniform(target):
        return PassManager([translate, GateDirection(None, target), translate, merge]).run(circuit)
    native = PassManager([translate, merge]).run(fit_couplers(circuit, target))
    # Merging one-qubit gates pays no heed to their bounds.
    return fit_couplers(native, target) if target.has_angle_bounds() else native


def laid_out(
    circuit: QuantumCircuit, starts: Sequence[int], ends: Sequence[int], given: Sequence[Qubit] = ()
) -> QuantumCircuit:
    """The circuit itself, or a copy, with a ``layout`` whose qubits go from starts to ends."""
    layout = layout_of(circuit.qubits, starts, ends, given)
    # Qiskit has no setter. Its private attribute costs nothing, where the public way copies.
    circuit._layout = layout
    if circuit.layout is layout:
        return circuit
    return _laid_out_by_a_pass(circuit, layout)


def _laid_out_by_a_pass(circuit: QuantumCircuit, layout: TranspileLayout) -> QuantumCircuit:
    properties: dict[str, object] = {}
    layout.write_into_property_set(properties)
    return PassManager([RemoveBarriers()]).run(circuit, property_set=properties)


def check_fit(circuit: QuantumCircuit, target: Target) -> None:
    """Checks that the device has every gate, on those qubits and with those angles."""
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    bounded = {name for name in target.operation_names if target.gate_has_angle_bounds(name)}
    used = {
        (i.name, tuple(index[q] for q in i.qubits), tuple(i.params) if i.name in bounded else ())
        for i in circuit.data
        if not i.is_directive()
    }
    for name, qubits, angles in sorted(used, key=lambda entry: entry[:2]):
        if not target.instruction_supported(name, qubits):
            raise VerificationError(f"the device has no working {name} gate on qubits {qubits}.")
        if not accepts(target, name, qubits, angles):
            raise VerificationError(f"the angles {angles} are outside the device's {name} bounds.")
