"""The one table of other libraries' fermionic gates, as operations on modes.

A gate that is not here is read through its definition. Neither library is imported.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.ansatz.operations import OrbitalRotation

_FFSIM_TOLERANCE = 1e-12
"""ffsim's default ``tol``. A gate with a larger one stands for its truncated circuit."""
_ROUNDING = 1e-13
"""A matrix whose M†M is this near to the identity is taken as it is."""
_NEARLY_UNITARY = 1e-5
"""Up to this deviation, which ffsim also accepts, the nearest unitary is taken."""


class Fill(NamedTuple):
    """Fills some of the gate's modes, which must all be empty before."""

    filled: tuple[int, ...]


class OperatorEvolution(NamedTuple):
    """exp(−i·time·operator), for an operator of qiskit-fermions on the circuit's modes."""

    operator: Any
    time: Any


LibraryOperation = Fill | OrbitalRotation | OperatorEvolution


def library_of_gate(gate: Any) -> str:
    """The package that defines the gate's class, such as ``"ffsim"`` or ``"qiskit_fermions"``."""
    return getattr(gate, "base_class", type(gate)).__module__.partition(".")[0]


def library_operations(gate: Any, modes: Sequence[int]) -> list[LibraryOperation] | None:
    """What a gate does to these modes.

    Args:
        gate: Any operation of a circuit.
        modes: The mode of each of its wires.

    Returns:
        The operations, or None if the gate is not in the table, or its definition must be read.

    Raises:
        ValueError: Its matrix is not unitary.
    """
    library = library_of_gate(gate)
    if library == "ffsim":
        # On other wires, its Givens rotations skip the Z strings of Jordan-Wigner.
        is_in_order = list(modes) == list(range(modes[0], modes[0] + len(modes)))
        if not is_in_order or _is_truncated(gate):
            return None
    reader = _READERS.get((library, getattr(gate, "base_class", type(gate)).__name__))
    return None if reader is None else reader(gate, tuple(modes))


def _is_truncated(gate: Any) -> bool:
    limits = (getattr(gate, name, None) for name in ("max_givens", "max_layers"))
    has_limit = any(limit is not None for limit in limits)
    return has_limit or getattr(gate, "tol", 0.0) > _FFSIM_TOLERANCE


def _rotation(modes: tuple[int, ...], given: Any) -> OrbitalRotation:
    matrix: Array = np.array(given, complex)
    identity = np.eye(len(modes))
    if matrix.shape != identity.shape:
        raise ValueError(f"its matrix has the shape {matrix.shape}, but it has {len(modes)} modes")
    deviation = abs(matrix.conj().T @ matrix - identity).max()
    if not deviation <= _NEARLY_UNITARY:
        raise ValueError(f"its matrix is not unitary: an entry of M†M is off by {deviation:.1e}")
    if deviation > _ROUNDING:
        for _ in range(3):  # Newton's steps to the nearest unitary keep the zeros of a symmetry.
            matrix = matrix @ (3 * identity - matrix.conj().T @ matrix) / 2
    return OrbitalRotation(modes, matrix)


def _ffsim_rotation(gate: Any, modes: tuple[int, ...]) -> list[LibraryOperation]:
    return [
        _rotation(modes[: gate.norb], gate.orbital_rotation_a),
        _rotation(modes[gate.norb :], gate.orbital_rotation_b),
    ]


def _ffsim_spinless_rotation(gate: Any, modes: tuple[int, ...]) -> list[LibraryOperation]:
    return [_rotation(modes, gate.orbital_rotation)]


def _ffsim_determinant(gate: Any, modes: tuple[int, ...]) -> list[LibraryOperation]:
    alpha, beta = gate.occupied_orbitals
    filled = [modes[: gate.norb][k] for k in alpha] + [modes[gate.norb :][k] for k in beta]
    return [Fill(tuple(filled)), *_ffsim_rotation(gate, modes)]


def _ffsim_spinless_determinant(gate: Any, modes: tuple[int, ...]) -> list[LibraryOperation]:
    filled = tuple(modes[k] for k in gate.occupied_orbitals)
    return [Fill(filled), *_ffsim_spinless_rotation(gate, modes)]


def _fermions_fill(gate: Any, modes: tuple[int, ...]) -> list[LibraryOperation]:
    pairs = zip(modes, gate.occupation, strict=True)
    return [Fill(tuple(mode for mode, is_filled in pairs if is_filled))]


def _fermions_rotation(gate: Any, modes: tuple[int, ...]) -> list[LibraryOperation]:
    return [_rotation(modes, gate.rotation_unitary)]


def _fermions_determinant(gate: Any, modes: tuple[int, ...]) -> list[LibraryOperation]:
    return [*_fermions_fill(gate, modes), *_fermions_rotation(gate, modes)]


def _fermions_evolution(gate: Any, modes: tuple[int, ...]) -> list[LibraryOperation]:
    return [OperatorEvolution(gate.operator.relabel_modes(list(modes)), gate.params[0])]


_READERS: dict[tuple[str, str], Callable[[Any, tuple[int, ...]], list[LibraryOperation]]] = {
    ("ffsim", "OrbitalRotationJW"): _ffsim_rotation,
    ("ffsim", "OrbitalRotationSpinlessJW"): _ffsim_spinless_rotation,
    ("ffsim", "PrepareSlaterDeterminantJW"): _ffsim_determinant,
    ("ffsim", "PrepareSlaterDeterminantSpinlessJW"): _ffsim_spinless_determinant,
    ("qiskit_fermions", "InitializeModes"): _fermions_fill,
    ("qiskit_fermions", "OrbitalRotation"): _fermions_rotation,
    ("qiskit_fermions", "PrepareSlaterDeterminant"): _fermions_determinant,
    ("qiskit_fermions", "Evolution"): _fermions_evolution,
}
