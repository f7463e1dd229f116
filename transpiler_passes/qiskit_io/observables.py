"""Qubit operators in the form that Qiskit's primitives take."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from qiskit.quantum_info import PauliList, SparsePauliOp

_DROPPED = 1e-8
"""An Estimator drops terms up to this size, and refuses an observable that has none left."""
_SMALL_UNITS = 1e-5
"""In an operator whose largest term is below this, the terms that are dropped can matter."""
_CANCELLATION = 1e-15
"""A sum of terms that is this small a share of the largest term is rounding error."""


def warn_of_small_units(operator: SparsePauliOp) -> None:
    """Warns if the operator is in units so small that an Estimator would drop some of it."""
    if operator.coeffs.dtype == object:
        return
    sizes = np.abs(operator.coeffs)
    if sizes.max() < _SMALL_UNITS and ((sizes > 0) & (sizes <= _DROPPED)).any():
        warnings.warn(
            f"the operator's largest term is {sizes.max():.1e}, and Qiskit's Estimators drop terms "
            f"below {_DROPPED:.0e}. Multiply the operator by a large number, and divide its value.",
            stacklevel=4,
        )


def without_constants(operator: SparsePauliOp, constant: Sequence[int]) -> SparsePauliOp:
    """An operator with the same value wherever the ``constant`` qubits are |0⟩, and idle there."""
    if not constant:
        return operator
    kept = ~operator.paulis.x[:, list(constant)].any(axis=1)
    if not kept.any():
        return SparsePauliOp("I" * operator.num_qubits, [0])
    x = operator.paulis.x[kept]
    z = operator.paulis.z[kept]
    values = operator.coeffs[kept]
    z[:, list(constant)] = False
    floor = 0 if values.dtype == object else _CANCELLATION * np.abs(values).max()
    return SparsePauliOp(PauliList.from_symplectic(z, x), values).simplify(atol=floor, rtol=0)


def accepted_by_estimators(
    operator: SparsePauliOp, known_zero: Callable[[], SparsePauliOp | None]
) -> SparsePauliOp:
    """The operator, with a tiny multiple of ``known_zero()`` added if it would count as empty.

    If no such operator is known, the identity stands in, and the value is off by 2·10⁻⁸.
    """
    if operator.coeffs.dtype == object or np.abs(operator.coeffs).max() > _DROPPED:
        return operator
    filler = known_zero() or SparsePauliOp("I" * operator.num_qubits)
    return (operator + 2 * _DROPPED * filler).simplify(atol=0, rtol=0)
