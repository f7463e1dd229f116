"""A fermionic circuit as a list of operations on modes, whichever library it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import index
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import Term, flipped_modes
from qiskit_tt_mappers.algebra.majoranas import check_num_modes, check_occupied
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle, describe_angle, restore_angles
from qiskit_tt_mappers.ansatz.slater import one_body_matrix
from qiskit_tt_mappers.documents import Document

UNITARY = 1e-9
"""How far the entries of M†M may be from the identity's in a saved orbital rotation."""


class OrbitalRotation(NamedTuple):
    """a†(modes[j]) → Σ matrix[i, j]·a†(modes[i]). On one mode it is a phase."""

    modes: tuple[int, ...]
    matrix: Array


class Interaction(NamedTuple):
    """exp(i·angle·n(first)·n(second))."""

    first: int
    second: int
    angle: float


class Exponential(NamedTuple):
    """exp(−i·angle·Σ terms), for Majorana monomials that commute."""

    terms: tuple[Term, ...]
    angle: Angle


Operation = OrbitalRotation | Interaction | Exponential


@dataclass(frozen=True, eq=False)
class ModeCircuit:
    """Operations, first one first, on the state in which the ``occupied`` modes are filled."""

    num_modes: int
    occupied: tuple[int, ...]
    operations: Sequence[Operation]

    def to_dict(self) -> Document:
        """Plain data, for a saved file."""
        return {
            "num_modes": self.num_modes,
            "occupied": list(self.occupied),
            "operations": [_describe(operation) for operation in self.operations],
        }

    @classmethod
    def from_dict(cls, document: Document) -> "ModeCircuit":
        """The circuit that ``to_dict`` described, with new parameters of the same names."""
        size = check_num_modes(document["num_modes"])
        entries = document["operations"]
        angles = restore_angles([entry.get("angle", 0.0) for entry in entries])
        return cls(
            num_modes=size,
            occupied=check_occupied(document["occupied"], size),
            operations=[_restore(e, angle, size) for e, angle in zip(entries, angles, strict=True)],
        )


def phase_shift(mode: int, angle: float) -> OrbitalRotation:
    """exp(i·angle·n(mode))."""
    return OrbitalRotation((mode,), np.array([[np.exp(1j * angle)]]))


def number_terms(mode: int) -> tuple[Term, ...]:
    """n − ½. The monomial of a mode's two Majoranas is 2n − 1."""
    return (Term(0b11 << 2 * mode, 0.5),)


def interaction_terms(first: int, second: int) -> tuple[Term, ...]:
    """n·n′ − ¼. The monomial of all four Majoranas is −(2n − 1)(2n′ − 1)."""
    own = 0b11 << 2 * first
    other = 0b11 << 2 * second
    return (Term(own, 0.25), Term(other, 0.25), Term(own | other, -0.25))


def givens_terms(first: int, second: int) -> tuple[Term, ...]:
    """i·(b†a − a†b), whose angle θ takes a† to cos θ·a† + sin θ·b†."""
    weight = -0.5 if first < second else 0.5
    even = 1 << 2 * first | 1 << 2 * second
    return (Term(even, weight), Term(even << 1, weight))


def as_rotations_and_interactions(circuit: ModeCircuit) -> ModeCircuit | None:
    """The same state with no ``Exponential``, or None if one of them is neither kind."""
    operations: list[Operation] = []
    for operation in circuit.operations:
        parts = _split(operation) if isinstance(operation, Exponential) else [operation]
        if parts is None:
            return None
        operations += parts
    return ModeCircuit(circuit.num_modes, circuit.occupied, operations)


def one_body_rotation(terms: Sequence[Term], angle: float) -> OrbitalRotation | None:
    """exp(−i·angle·Σ terms), if they are Σ h[p, q]·a†(p)·a(q) and a constant."""
    found = one_body_matrix(terms)
    if found is None:
        return None
    modes, hopping = found
    energies, orbitals = np.linalg.eigh(angle * hopping)
    matrix = (orbitals * np.exp(-1j * energies)) @ orbitals.conj().T
    return OrbitalRotation(tuple(modes), matrix)


def _split(exponential: Exponential) -> Sequence[Operation] | None:
    terms, angle = exponential
    if isinstance(angle, ParameterExpression):
        return None
    if any(flipped_modes(term.mask) for term in terms):
        rotation = one_body_rotation(terms, angle)
        return None if rotation is None else [rotation]
    interactions: list[Operation] = []
    phases: dict[int, float] = {}
    for mask, weight in terms:
        modes = [majorana // 2 for majorana in bits.ones(mask)][::2]
        if len(modes) > 2:
            return None
        # A monomial is 2n − 1 on one mode, and −4nn′ + 2n + 2n′ − 1 on two.
        for mode in modes:
            phases[mode] = phases.get(mode, 0.0) - 2 * angle * weight
        if len(modes) == 2:
            interactions.append(Interaction(modes[0], modes[1], 4 * angle * weight))
    return interactions + [phase_shift(mode, phase) for mode, phase in phases.items() if phase]


def _describe(operation: Operation) -> Document:
    if isinstance(operation, OrbitalRotation):
        return {
            "modes": list(operation.modes),
            "real": operation.matrix.real.tolist(),
            "imag": operation.matrix.imag.tolist(),
        }
    if isinstance(operation, Interaction):
        return {"modes": [operation.first, operation.second], "angle": operation.angle}
    terms = [[list(bits.ones(mask)), weight] for mask, weight in operation.terms]
    return {"terms": terms, "angle": describe_angle(operation.angle)}


def _restore(entry: Document, angle: Any, num_modes: int) -> Operation:
    if "terms" in entry:
        terms = tuple(
            Term(bits.mask_of(check_occupied(majoranas, 2 * num_modes)), check_angle(weight))
            for majoranas, weight in entry["terms"]
        )
        return Exponential(terms, angle)
    check_occupied(entry["modes"], num_modes)
    modes = tuple(map(index, entry["modes"]))
    if "angle" in entry:
        first, second = modes
        return Interaction(first, second, float(angle))
    matrix = np.array(entry["real"], float) + 1j * np.array(entry["imag"], float)
    identity = np.eye(len(modes))
    if (
        matrix.shape != identity.shape
        or not abs(matrix.conj().T @ matrix - identity).max() < UNITARY
    ):
        raise ValueError("one of its orbital rotations is not unitary.")
    return OrbitalRotation(modes, matrix)
