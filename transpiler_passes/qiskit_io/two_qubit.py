"""Two-qubit unitaries as CNOTs, with no approximation.

Qiskit rounds a unitary to a simpler class within an infidelity of 10⁻⁹, which is an angle of 10⁻⁴.
"""

from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import CXGate, RXXGate, RYYGate, RZZGate
from qiskit.quantum_info import Operator
from qiskit.synthesis import TwoQubitBasisDecomposer, TwoQubitWeylDecomposition

from qiskit_tt_mappers.algebra.bits import Array

_EXACT = 1e-12
"""The largest error of a matrix entry that counts as rounding."""
_DECOMPOSER = TwoQubitBasisDecomposer(CXGate(), euler_basis="U")


def exact_circuit(matrix: Array) -> QuantumCircuit | None:
    """CNOTs and one-qubit gates that equal the matrix, with its phase, or None."""
    trials = _trials(matrix)
    return next((c for c in trials if np.abs(Operator(c).data - matrix).max() < _EXACT), None)


def _trials(matrix: Array) -> Iterator[QuantumCircuit]:
    yield _DECOMPOSER(matrix, approximate=False)
    weyl = TwoQubitWeylDecomposition(matrix, fidelity=None)
    circuit = QuantumCircuit(2, global_phase=weyl.global_phase)
    circuit.unitary(weyl.K2r, 0)
    circuit.unitary(weyl.K2l, 1)
    for gate, angle in ((RXXGate, weyl.a), (RYYGate, weyl.b), (RZZGate, weyl.c)):
        if abs(angle) > _EXACT / 10:
            circuit.append(gate(-2 * angle), [0, 1])
    circuit.unitary(weyl.K1r, 0)
    circuit.unitary(weyl.K1l, 1)
    yield circuit.decompose(["unitary", "rxx", "ryy", "rzz"])
    # A product of two unitaries that are far from every simpler class.
    generic = QuantumCircuit(2)
    for k in range(3):
        generic.u(0.4 + k, 1.1, 0.7 * k, [0, 1])
        generic.cx(0, 1)
    yield generic.compose(_DECOMPOSER(matrix @ Operator(generic).adjoint().data, approximate=False))
