"""Circuits on coupled pairs, in the gates that a target has there."""

from qiskit import QuantumCircuit
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import BasisTranslator, GateDirection, Optimize1qGatesDecomposition

from transpiler_passes.verification.errors import VerificationError


def to_native(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """A circuit on the device's qubits, in its gates. Each CNOT becomes one two-qubit gate."""
    translate = BasisTranslator(SessionEquivalenceLibrary, None, target)
    passes = [
        translate,
        GateDirection(None, target),
        translate,
        Optimize1qGatesDecomposition(target=target),
    ]
    return PassManager(passes).run(circuit)


def check_fit(circuit: QuantumCircuit, target: Target) -> None:
    """Checks that the device has every gate, on those qubits."""
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    used = {
        (i.name, tuple(index[q] for q in i.qubits)) for i in circuit.data if not i.is_directive()
    }
    for name, qubits in sorted(used):
        if not target.instruction_supported(name, qubits):
            raise VerificationError(f"the device has no working {name} gate on qubits {qubits}.")
