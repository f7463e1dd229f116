"""Bringing orbitals onto the slots of a line by sweeps of Givens rotations.

Orbitals are vectors in the modes of the start, where each mode is filled or empty. The line's
*slots* hold the orbitals that gates have touched. The *rest* is still wholly filled or wholly
empty, so rotations among its filled orbitals, or among its empty ones, need no gate.

To *gather* an orbital, its filled part in the rest becomes one new slot at the far end, and its
empty part another. A *sweep* then rotates it from the last slot that it reaches down to its place.

A Givens rotation is kept as the row (p, q) of the matrix [[p, q], [−q*, p*]].
"""

import math
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import helper, inner

_GATHERED = 0
_SLOTS = 1
_END_OF_REST = 2
"""The entries of ``OrbitalFrame.marks``."""


class Sweeps(NamedTuple):
    """The sweeps of one layer. Sweep j ends on slot j.

    Attributes:
        gates: Shape (sweeps, slots, 2). Entry [j, s] acts on the slots s and s + 1.
        tops: Shape (sweeps,). Sweep j has the gates from s = tops[j] − 1 down to s = j.
    """

    gates: Array
    tops: Array

    @property
    def num_gates(self) -> int:
        """The Givens rotations of all the sweeps."""
        count = len(self.tops)
        return int(self.tops.sum()) - count * (count - 1) // 2


class OrbitalFrame:
    """Which orbital each slot of one species' line holds.

    Attributes:
        basis: A unitary of shape (modes, modes). Row r takes an orbital to its amplitude on slot r.
            The slots come first, then the rest, and then modes that will never need a gate.
        filled: Shape (modes,). Whether each row was filled before its first gate.
        marks: The slots gathered in this layer, the number of slots, and the end of the rest.
    """

    def __init__(self, basis: Array, filled: Array, marks: Array) -> None:
        self.basis = basis
        self.filled = filled
        self.marks = marks

    @classmethod
    def start(cls, filled: Array) -> "OrbitalFrame":
        """The frame of an occupation state, with no slot yet."""
        size = len(filled)
        return cls(np.eye(size, dtype=complex), filled.astype(bool), np.array([0, 0, size]))

    @classmethod
    def of_all_slots(cls, size: int) -> "OrbitalFrame":
        """The frame in which slot r is mode r, and nothing is known of the state."""
        return cls(np.eye(size, dtype=complex), np.zeros(size, bool), np.array([0, size, size]))

    @property
    def num_slots(self) -> int:
        """How many qubits the line needs so far."""
        return int(self.marks[_SLOTS])

    def next_layer(self) -> "OrbitalFrame":
        """A copy in which no slot is taken."""
        other = OrbitalFrame(self.basis.copy(), self.filled.copy(), self.marks.copy())
        other.marks[_GATHERED] = 0
        return other

    def gather(self, orbitals: Array, cut: float, *, spare: bool = False) -> tuple[Sweeps, Array]:
        """Brings orthonormal orbitals, of shape (count, modes), to the next free slots in turn.

        Args:
            orbitals: One in each row.
            cut: A part of an orbital whose norm is below this gets no gate. At most ½.
            spare: Whether an orbital that lies in the rest, filled or empty, goes without a slot.

        Returns:
            The sweeps, and the row of ``basis`` that holds each orbital.
        """
        size = len(self.filled)
        gates = np.empty((self.marks[_GATHERED] + len(orbitals), size, 2), complex)
        tops = np.arange(len(gates))
        rows = np.empty(len(orbitals), np.int64)
        scratch = np.empty(size, complex)
        _gather(
            self.basis, self.filled, self.marks, orbitals, cut, spare, gates, tops, rows, scratch
        )
        gathered = self.marks[_GATHERED]
        return Sweeps(gates[:gathered], tops[:gathered]), rows

    def sweep_lengths(self, orbitals: Array, cut: float) -> Array:
        """How many gates each of these orbitals would take, if it were gathered next."""
        gathered, slots, end = self.marks
        weights = abs(self.basis[gathered:end] @ orbitals.T) ** 2
        on_slots, on_rest = np.split(weights, [slots - gathered])
        is_filled = self.filled[slots:end]
        parts = np.array([on_rest[is_filled].sum(axis=0), on_rest[~is_filled].sum(axis=0)])
        new_slots = (parts >= cut**2).sum(axis=0)
        reach = (on_slots[::-1].cumsum(axis=0) >= cut**2).sum(axis=0)
        lengths = np.where(new_slots > 0, slots - gathered + new_slots, reach) - 1
        return np.where((reach == 0) & (new_slots == 1), 0, lengths)


@helper
def _weight(amplitude: complex) -> float:
    return amplitude.real**2 + amplitude.imag**2


@helper
def _clear(basis: Array, amplitudes: Array, kept: int, cleared: int) -> tuple[complex, complex]:
    """Rotates two rows so that the whole amplitude is on the first. Returns the rotation."""
    norm = math.sqrt(_weight(amplitudes[kept]) + _weight(amplitudes[cleared]))
    if norm == 0:
        return 1 + 0j, 0j
    p = amplitudes[kept].conjugate() * (1 / norm)
    q = amplitudes[cleared].conjugate() * (1 / norm)
    for mode in range(basis.shape[1]):
        first = basis[kept, mode]
        second = basis[cleared, mode]
        basis[kept, mode] = p * first + q * second
        basis[cleared, mode] = p.conjugate() * second - q.conjugate() * first
    amplitudes[kept] = norm
    amplitudes[cleared] = 0
    return p, q


@helper
def _exchange(basis: Array, filled: Array, amplitudes: Array, a: int, b: int) -> None:
    for mode in range(basis.shape[1]):
        basis[a, mode], basis[b, mode] = basis[b, mode], basis[a, mode]
    filled[a], filled[b] = filled[b], filled[a]
    amplitudes[a], amplitudes[b] = amplitudes[b], amplitudes[a]


@helper
def _open_slot(
    basis: Array, filled: Array, marks: Array, amplitudes: Array, kind: bool, least: float
) -> None:
    """Makes the orbital's filled or empty part in the rest a new slot, if it weighs enough."""
    weight = 0.0
    first = -1
    for row in range(marks[_SLOTS], marks[_END_OF_REST]):
        if filled[row] == kind:
            weight += _weight(amplitudes[row])
            if first < 0:
                first = row
    if first < 0 or weight < least:
        return
    for row in range(first + 1, marks[_END_OF_REST]):
        if filled[row] == kind and amplitudes[row] != 0:
            _clear(basis, amplitudes, first, row)
    _exchange(basis, filled, amplitudes, first, marks[_SLOTS])
    marks[_SLOTS] += 1


@inner
def _gather(
    basis: Array,
    filled: Array,
    marks: Array,
    orbitals: Array,
    cut: float,
    spare: bool,
    gates: Array,
    tops: Array,
    rows: Array,
    amplitudes: Array,
) -> None:
    """``OrbitalFrame.gather``, which writes into ``gates``, ``tops`` and ``rows``."""
    for k in range(len(orbitals)):
        place = marks[_GATHERED]
        old_slots = marks[_SLOTS]
        on_slots = 0.0
        total = 0.0
        for row in range(place, marks[_END_OF_REST]):
            amplitude = 0j
            for mode in range(basis.shape[1]):
                amplitude += basis[row, mode] * orbitals[k, mode]
            amplitudes[row] = amplitude
            total += _weight(amplitude)
            if row < old_slots:
                on_slots = total
        # One of the three parts holds a third of the total, so some part is always kept.
        least = cut**2 * total
        for kind in range(2):
            _open_slot(basis, filled, marks, amplitudes, kind == 0, least)

        if spare and marks[_SLOTS] == old_slots + 1 and on_slots < least:
            marks[_SLOTS] -= 1
            marks[_END_OF_REST] -= 1
            rows[k] = marks[_END_OF_REST]
            _exchange(basis, filled, amplitudes, old_slots, rows[k])
            continue

        top = marks[_SLOTS] - 1
        tail = _weight(amplitudes[top])
        while top > place and tail < least:
            top -= 1
            tail += _weight(amplitudes[top])
        for slot in range(top - 1, place - 1, -1):
            p, q = _clear(basis, amplitudes, slot, slot + 1)
            gates[place, slot, 0] = p
            gates[place, slot, 1] = q
        tops[place] = top
        rows[k] = place
        marks[_GATHERED] += 1
