"""Slater determinants as rotations of neighbouring modes on a line.

A determinant is its *projector* P = Q·Q† on the filled orbitals Q. It is taken apart from one end
of the line: find the shortest run of first modes that holds an orbital which is wholly filled or
wholly empty, rotate that orbital into the first mode, and go on with the rest. Run backwards, this
prepares m particles in n modes by at most m·(n − m) rotations, and by fewer if the state is local.
The method is that of Fishman and White, "Compression of correlation matrices and an efficient
method for forming matrix product states of fermionic Gaussian states", arXiv:1504.07701.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from qiskit.circuit import ParameterExpression
from scipy.sparse.csgraph import connected_components

from qiskit_tt_mappers.algebra.bits import Array, ones
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.ansatz.angles import Angle

MAX_MODES = 512
"""The most modes of a determinant. The time grows as their fourth power, to about a minute."""
_NEGLIGIBLE = 1e-12
"""An amplitude of a normalised orbital up to this size is rounding error, and gets no gate."""
_ORTHONORMAL = 1e-6
"""How far the overlaps of given orbitals may be from 0 or 1. It admits single precision."""


class Givens(NamedTuple):
    """exp(−i·angle·(a†b + b†a)), and then exp(−i·phase·b†b), on two neighbours of the line."""

    a: int
    b: int
    angle: float
    phase: float

    @property
    def hop(self) -> tuple[Term, ...]:
        """The terms of a†b + b†a."""
        low, high = sorted((self.a, self.b))
        return (
            Term(mask=0b10 << 2 * low | 0b01 << 2 * high, weight=-0.5),
            Term(mask=0b01 << 2 * low | 0b10 << 2 * high, weight=0.5),
        )

    @property
    def number(self) -> tuple[Term, ...]:
        """The term of b†b − ½."""
        return (Term(mask=0b11 << 2 * self.b, weight=0.5),)


class Exchange(NamedTuple):
    """Two neighbours of the line change places. The fermionic state stays as it is."""

    a: int
    b: int


class GivensNetwork(NamedTuple):
    """How a determinant is made on a line.

    Attributes:
        start: The mode at each place, at the start.
        occupied: The modes that are filled at the start.
        operations: In the order in which they act.
    """

    start: list[int]
    occupied: list[int]
    operations: list[Givens | Exchange]

    def generators(self) -> tuple[list[tuple[Term, ...]], list[float]]:
        """The terms of each generator of the state, and their angles."""
        rows = []
        angles = []
        for operation in self.operations:
            if isinstance(operation, Givens):
                rows.append(operation.hop)
                angles.append(operation.angle)
                if operation.phase:
                    rows.append(operation.number)
                    angles.append(operation.phase)
        return rows, angles


def projector_of_orbitals(orbitals: Any) -> Array:
    """The projector, of shape (modes, modes), on a user's orbitals of shape (modes, particles)."""
    matrix = np.asarray(orbitals)
    if matrix.dtype.kind not in "biufc":
        raise TypeError(f"orbitals must be a matrix of numbers, not of {matrix.dtype}.")
    if matrix.ndim != 2 or matrix.shape[1] > matrix.shape[0] or not len(matrix):
        raise ValueError(
            "orbitals needs a row for each mode and a column for each particle, with no more "
            f"particles than modes, but its shape is {matrix.shape}."
        )
    if len(matrix) > MAX_MODES:
        raise ValueError(f"a determinant has at most {MAX_MODES} modes, not {len(matrix)}.")
    matrix = matrix.astype(complex)
    overlaps = matrix.conj().T @ matrix
    deviation = np.abs(overlaps - np.eye(len(overlaps))).max(initial=0.0)
    if not deviation <= _ORTHONORMAL:
        raise ValueError(
            f"the columns of orbitals must be orthonormal, but an overlap is off by {deviation:.1e}"
            ". numpy.linalg.qr(orbitals)[0] gives orthonormal columns of the same determinant."
        )
    basis = np.linalg.qr(matrix)[0]
    return basis @ basis.conj().T


def projector_of_generators(
    num_modes: int,
    occupied: Iterable[int],
    generators: Sequence[Sequence[Term]],
    angles: Sequence[Angle],
) -> Array | None:
    """The projector of an ansatz's state, or None unless it is plainly a determinant.

    It is one if every angle is a number, and every generator is Σ h[p, q]·a†(p)·a(q) + constant.
    """
    if num_modes > MAX_MODES or any(isinstance(a, ParameterExpression) for a in angles):
        return None
    orbitals = np.eye(num_modes, dtype=complex)[:, list(occupied)]
    for terms, angle in zip(generators, angles, strict=True):
        found = one_body_matrix(terms)
        if found is None:
            return None
        modes, matrix = found
        if modes:
            orbitals[modes] = scipy.linalg.expm(-1j * angle * matrix) @ orbitals[modes]
    return orbitals @ orbitals.conj().T


def one_body_matrix(terms: Sequence[Term]) -> tuple[list[int], Array] | None:
    """The modes of a generator and its matrix h on them, or None if it has other terms."""
    if any(term.mask.bit_count() not in (0, 2) for term in terms):
        return None
    modes = sorted({majorana // 2 for term in terms for majorana in ones(term.mask)})
    place = {mode: k for k, mode in enumerate(modes)}
    hopping = np.zeros((len(modes), len(modes)), complex)
    pairing = np.zeros_like(hopping)
    for mask, weight in terms:
        if not mask:
            continue
        # Majorana 2p is a† + a, and Majorana 2p + 1 is i·a† − i·a. The term is i times two of them.
        first, second = ones(mask)
        p = place[first // 2]
        q = place[second // 2]
        first_creates = 1j if first % 2 else 1
        second_creates = 1j if second % 2 else 1
        amplitude = 1j * weight * first_creates * np.conj(second_creates)
        hopping[p, q] += amplitude
        hopping[q, p] += np.conj(amplitude)
        if p != q:
            pairing[p, q] += 1j * weight * first_creates * second_creates
    return None if pairing.any() else (modes, hopping)


def independent_sets(projector: Array) -> list[list[int]]:
    """The sets of modes that no orbital needs to join, such as the two spins."""
    count, labels = connected_components(np.abs(projector) > _NEGLIGIBLE, directed=False)
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def givens_network(projector: Array, order: Sequence[int]) -> GivensNetwork:
    """Makes the determinant on a line that ends with mode ``order[k]`` at place k.

    No rotation joins two independent sets, so each keeps its number of particles throughout.
    """
    place = {mode: k for k, mode in enumerate(order)}
    remainders = [
        _Remainder(projector, sorted(modes, key=place.__getitem__))
        for modes in independent_sets(projector)
    ]
    line = list(order)
    start = []
    occupied = []
    undone: list[Givens | Exchange] = []
    while line:
        place = {mode: k for k, mode in enumerate(line)}
        nearest = min(remainders, key=lambda remainder: place[remainder.last_mode])
        own = set(nearest.modes)
        for k in range(place[nearest.last_mode], 0, -1):
            if line[k - 1] in own:
                undone += nearest.rotate_towards_front()
            else:
                undone.append(Exchange(line[k - 1], line[k]))
                line[k - 1], line[k] = line[k], line[k - 1]
        start.append(line.pop(0))
        if nearest.is_filled:
            occupied.append(start[-1])
        nearest.drop_first_mode()
        remainders = [remainder for remainder in remainders if remainder.modes]
    return GivensNetwork(start=start, occupied=sorted(occupied), operations=undone[::-1])


class _Remainder:
    """What is left of one independent set, and the next orbital that will be taken out of it.

    Attributes:
        modes: In their order on the line.
        projector: On those modes.
        orbital: Its amplitudes on the first modes. It gets shorter as it is rotated to the front.
        is_filled: Whether the orbital is filled. Otherwise it is empty.
    """

    orbital: Array
    is_filled: bool

    def __init__(self, projector: Array, modes: list[int]) -> None:
        self.modes = modes
        self.projector = projector[np.ix_(modes, modes)].astype(complex)
        self._length = 1
        self._choose_orbital()

    @property
    def last_mode(self) -> int:
        return self.modes[len(self.orbital) - 1]

    def rotate_towards_front(self) -> list[Givens]:
        """Clears the orbital's last amplitude. Returns the rotation that undoes this, if any."""
        k = len(self.orbital) - 1
        first, last = self.orbital[k - 1 :]
        if abs(last) <= _NEGLIGIBLE:
            self.orbital = self.orbital[:k]
            return []
        # The phase makes the last amplitude −i times a real multiple of the first. Only its value
        # modulo π matters, since the angle can take the sign.
        phase = math.remainder(cmath.phase(first) - cmath.phase(1j * last), math.pi)
        if abs(phase) <= _NEGLIGIBLE:
            phase = 0.0
        turned = 1j * last * cmath.exp(1j * (phase - cmath.phase(first)))
        angle = math.atan2(turned.real, abs(first))
        cos = math.cos(angle)
        sin = math.sin(angle)
        inverse = np.array([[cos, 1j * sin], [1j * sin, cos]]) * [1, cmath.exp(1j * phase)]
        pair = slice(k - 1, k + 1)
        self.projector[pair] = inverse @ self.projector[pair]
        self.projector[:, pair] = self.projector[:, pair] @ inverse.conj().T
        self.orbital = np.append(self.orbital[: k - 1], inverse[0] @ [first, last])
        return [Givens(a=self.modes[k - 1], b=self.modes[k], angle=angle, phase=phase)]

    def drop_first_mode(self) -> None:
        """Leaves out the first mode, once the orbital has been rotated into it."""
        self.modes = self.modes[1:]
        self.projector = self.projector[1:, 1:]
        if self.modes:
            self._choose_orbital()

    def _choose_orbital(self) -> None:
        """Finds the shortest orbital. Its length is near that of the one before."""
        particles = round(np.trace(self.projector).real)
        surely_enough = min(particles, len(self.modes) - particles) + 1
        length = min(self._length, surely_enough)
        while length < surely_enough and self._best_orbital(length)[0] > _NEGLIGIBLE:
            length += 1
        while length > 1 and self._best_orbital(length - 1)[0] <= _NEGLIGIBLE:
            length -= 1
        self._length = length
        _, self.orbital, self.is_filled = self._best_orbital(length)

    def _best_orbital(self, length: int) -> tuple[float, Array, bool]:
        """The orbital on this many first modes that is nearest to being empty or filled.

        Returns:
            The norm of its part that is not so, the orbital, and whether it is filled.
        """
        filled_part = self.projector[:, :length]
        empty_part = np.eye(len(self.modes), length) - filled_part
        options = []
        for is_filled, wrong_part in ((False, filled_part), (True, empty_part)):
            _, norms, vectors = np.linalg.svd(wrong_part, full_matrices=False)
            options.append((float(norms[-1]), vectors[-1].conj(), is_filled))
        # Of two that are exact, take the empty one, so that rounding does not decide.
        return min(options, key=lambda option: max(option[0], _NEGLIGIBLE))
