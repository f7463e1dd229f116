"""Qubit operators in the form that Qiskit's primitives take."""

from collections.abc import Callable, Sequence

import numpy as np
from qiskit.quantum_info import PauliList, SparsePauliOp

_DROPPED = 1e-8
"""An Estimator drops terms up to this size, and refuses an observable that has none left."""


def without_constants(operator: SparsePauliOp, constant: Sequence[int]) -> SparsePauliOp:
    """An operator with the same value wherever the ``constant`` qubits are |0⟩, and idle there."""
    if not constant:
        return operator
    kept = ~operator.paulis.x[:, list(constant)].any(axis=1)
    if not kept.any():
        return SparsePauliOp("I" * operator.num_qubits, [0])
    x, z, values = operator.paulis.x[kept], operator.paulis.z[kept], operator.coeffs[kept]
    z[:, list(constant)] = False
    floor = 0 if values.dtype == object else 1e-15 * np.abs(values).max()
    return SparsePauliOp(PauliList.from_symplectic(z, x), values).simplify(floor, 0)


def accepted_by_estimators(
    operator: SparsePauliOp, known_zero: Callable[[], SparsePauliOp | None]
) -> SparsePauliOp:
    """The operator, with a tiny multiple of ``known_zero()`` added if it would count as empty.

    If no such operator is known, the identity stands in, and the value is off by 2·10⁻⁸.
    """
    if operator.coeffs.dtype == object or np.abs(operator.coeffs).max() > _DROPPED:
        return operator
    filler = known_zero() or SparsePauliOp("I" * operator.num_qubits)
    return (operator + 2 * _DROPPED * filler).simplify(0, 0)
