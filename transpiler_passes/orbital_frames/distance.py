"""A proven bound on the distance between the states of two circuits, up to a phase.

Move every orbital rotation to the start. A state is then ∏ exp(iφ·n(u)·n(v)) on a Slater
determinant, where u and v are orthogonal orbitals in the modes of the end. Exchange the factors
one at a time. Since n(u)·n(v) is a projector, and ‖n(u) − n(u′)‖ is the sine of the angle between u
and u′, one exchange moves the state by at most

    |exp(iφ) − exp(iφ′)| + |exp(iφ′) − 1|·(sin ∠(u, u′) + sin ∠(v, v′)).

The overlap of two determinants is the product of the cosines of their principal angles.
"""

import cmath
import math
from collections.abc import Collection, Iterator

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.ansatz.operations import Interaction, ModeCircuit, OrbitalRotation

ORTHOGONAL = math.sqrt(2)
"""The distance of two orthogonal states, which is the largest there is."""


def distance_bound(given: ModeCircuit, made: ModeCircuit, dropped: Collection[int]) -> float:
    """At least ‖ψ − ψ′‖ for the best phase, up to rounding.

    Args:
        given: Rotations and interactions.
        made: The same, with the given interactions in the same order.
        dropped: The given interactions that ``made`` lacks, counted from 0.
    """
    count = _count_interactions(given)
    left_out = set(dropped).intersection(range(count))
    if count - len(left_out) != _count_interactions(made) or len(given.occupied) != len(
        made.occupied
    ):
        return ORTHOGONAL
    due = _Unwinding(given)
    found = _Unwinding(made)
    found_interactions = iter(found)
    bound = 0.0
    for k, (angle, orbitals) in zip(reversed(range(count)), due, strict=True):
        if k in left_out:
            bound += abs(cmath.exp(1j * angle) - 1)
            continue
        own_angle, own_orbitals = next(found_interactions)
        # The two modes of an interaction may be named in either order.
        sines = min(_sines(orbitals, own_orbitals), _sines(orbitals, own_orbitals[:, ::-1]))
        bound += abs(cmath.exp(1j * angle) - cmath.exp(1j * own_angle))
        bound += abs(cmath.exp(1j * own_angle) - 1) * sines
    next(found_interactions, None)  # This unwinds the rotations before the first interaction.
    bound += _determinant_distance(due.filled_orbitals(), found.filled_orbitals())
    return min(bound, ORTHOGONAL)


def _count_interactions(circuit: ModeCircuit) -> int:
    return sum(isinstance(operation, Interaction) for operation in circuit.operations)


class _Unwinding:
    """Goes through a circuit from its end, and multiplies up its rotations."""

    def __init__(self, circuit: ModeCircuit) -> None:
        self._circuit = circuit
        # Row p is the orbital, in the modes of the end, that mode p holds at the point reached.
        self._orbitals = np.eye(circuit.num_modes, dtype=complex)

    def __iter__(self) -> Iterator[tuple[float, Array]]:
        """Each interaction's angle, and its orbitals in an array of shape (modes, 2)."""
        orbitals = self._orbitals
        for operation in reversed(self._circuit.operations):
            if isinstance(operation, Interaction):
                yield operation.angle, orbitals[[operation.first, operation.second]].T
            else:
                assert isinstance(operation, OrbitalRotation)
                rows = list(operation.modes)
                orbitals[rows] = operation.matrix.T @ orbitals[rows]

    def filled_orbitals(self) -> Array:
        """The determinant, of shape (modes, particles), once the start is reached."""
        return self._orbitals[list(self._circuit.occupied)].T


def _sines(first: Array, second: Array) -> float:
    """The sum of the sines of the angles between like columns."""
    overlaps = (second.conj() * first).sum(axis=0)
    return float(np.linalg.norm(first - overlaps * second, axis=0).sum())


def _determinant_distance(first: Array, second: Array) -> float:
    if not first.size:
        return 0.0
    sines = np.linalg.svd(first - second @ (second.conj().T @ first), compute_uv=False)
    if sines.max() >= 1:
        return ORTHOGONAL
    # This form of 2·(1 − overlap) keeps its digits when the overlap is near 1.
    return math.sqrt(-2 * math.expm1(np.log1p(-(sines**2)).sum() / 2))
