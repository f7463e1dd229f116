"""What is measured after a compiled circuit: observables for an Estimator, bits for a Sampler."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister
from qiskit.quantum_info import SparsePauliOp

from qiskit_tt_mappers.algebra.hermitian import hermitian_images
from qiskit_tt_mappers.algebra.majoranas import Operator, expand
from qiskit_tt_mappers.algebra.paulis import as_operator, check_output_size
from qiskit_tt_mappers.algebra.strings import product
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.mappers.base import Code
from transpiler_passes.qiskit_io.observables import warn_of_small_units, without_constants
from transpiler_passes.qiskit_io.simulation import restrict_observable


class FinalMapping(NamedTuple):
    """Where the modes are when the circuit ends.

    Attributes:
        code: The image of each fermionic operator on the mapper's qubits.
        ends: The device qubit of each of the mapper's qubits. It stops short if the device has no
            room for the constant ones.
        constant: The mapper's qubits that stay |0⟩.
        num_qubits: The device's width.
    """

    code: Code
    ends: Sequence[int]
    constant: Sequence[int]
    num_qubits: int

    @property
    def read(self) -> list[int]:
        """The mapper's qubits that a Sampler reads, in the order of the classical bits."""
        varying = [k for k in range(self.code.num_modes) if k not in self.constant]
        return varying or [0]  # A Sampler refuses a circuit that reads nothing.


def device_observable(operator: Operator, mapping: FinalMapping) -> SparsePauliOp:
    """The operator on the device's qubits, with the constant qubits folded in."""
    monomials = expand([operator], mapping.code.num_modes)
    image = mapping.code.images(monomials.masks).to_operator(monomials.coefficients)
    check_output_size(len(image), mapping.num_qubits)
    warn_of_small_units(image)
    return _on_device(image, mapping)


def known_zero(
    ansatz: FermionicAnsatz, mapping: FinalMapping, busy: Collection[int]
) -> SparsePauliOp | None:
    """An operator whose value is exactly 0 in the ansatz's state, if one is known.

    It is 1 − P for the conserved parity P, or else 1 − Z on a qubit that is not ``busy``.
    """
    size = ansatz.num_modes
    if all(term.mask.bit_count() % 2 == 0 for row in ansatz.terms for term in row):
        # The monomial of a mode's two Majoranas is 2n − 1, so each empty mode gives a sign.
        signs = hermitian_images(mapping.code, [0b11 << 2 * mode for mode in range(size)])
        parity = product(signs).turned(2 * (size - len(ansatz.occupied)))
        placed = _on_device(as_operator(parity, mapping.code.num_qubits), mapping)
        if (placed.paulis.x | placed.paulis.z).any():
            return SparsePauliOp("I" * mapping.num_qubits) - placed
    for qubit in (*mapping.ends, *range(mapping.num_qubits)):
        if qubit not in busy:
            terms = [("", [], 1), ("Z", [qubit], -1)]
            return SparsePauliOp.from_sparse_list(terms, mapping.num_qubits)
    return None


def with_readings(circuit: QuantumCircuit, mapping: FinalMapping) -> QuantumCircuit:
    """A copy of the circuit that reads the qubits that can vary into the register ``meas``."""
    qubits = [mapping.ends[k] for k in mapping.read]
    register = ClassicalRegister(len(qubits), "meas")
    measured = circuit.copy()
    measured.add_register(register)
    measured.measure(qubits, register)
    return measured


def _on_device(image: SparsePauliOp, mapping: FinalMapping) -> SparsePauliOp:
    image = without_constants(image, mapping.constant)
    if len(mapping.ends) < image.num_qubits:
        image = restrict_observable(image, list(range(len(mapping.ends))))
    return image.apply_layout(list(mapping.ends), mapping.num_qubits)
