"""Sweeps as a shallow mesh of as many Givens rotations.

On n slots, sweeps form a triangle of depth 2n − 3. A *turnover* rewrites three rotations on the
slots (1, 2), (0, 1), (1, 2) as three on (0, 1), (1, 2), (0, 1). It lets the first gate of any sweep
pass the earlier sweeps, one slot lower for each. Taking the gate that can start soonest gives the
brick wall of depth n of Clements et al., "An optimal design for universal multiport
interferometers", arXiv:1603.08788, and keeps every gate that the sweeps saved.
"""

import math
from collections.abc import Sequence

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import helper, inner
from qiskit_tt_mappers.ansatz.operations import OrbitalRotation
from transpiler_passes.orbital_frames.sweeps import OrbitalFrame, Sweeps

_BLOCKED = -1


def mesh_of(sweeps: Sweeps, modes: Sequence[int]) -> list[OrbitalRotation]:
    """The same product in few layers, on a line that has ``modes[s]`` on slot s."""
    slots = np.empty(sweeps.num_gates, np.int64)
    rows = np.empty((sweeps.num_gates, 2), complex)
    free_at = np.zeros(sweeps.gates.shape[1], np.int64)
    _remesh(sweeps.gates.copy(), sweeps.tops.copy(), free_at, slots, rows)
    p, q = rows.T
    matrices = np.array([[p, q], [-q.conj(), p.conj()]]).transpose(2, 0, 1)
    return [
        OrbitalRotation((modes[slot], modes[slot + 1]), matrix)
        for slot, matrix in zip(slots.tolist(), matrices, strict=True)
    ]


def closing_phases(overlaps: Array, modes: Sequence[int]) -> list[OrbitalRotation]:
    """The phase shifts that make each slot's overlap with its mode's orbital positive."""
    factors = np.exp(-1j * np.angle(overlaps)).reshape(-1, 1, 1)
    return [OrbitalRotation((mode,), factor) for mode, factor in zip(modes, factors, strict=True)]


def decomposed(rotation: OrbitalRotation, cut: float) -> list[OrbitalRotation]:
    """A rotation of many modes as Givens rotations of neighbours among them, and phases."""
    frame = OrbitalFrame.of_all_slots(len(rotation.modes))
    orbitals = np.ascontiguousarray(rotation.matrix.conj(), complex)
    sweeps, _ = frame.gather(orbitals, cut)
    overlaps = (frame.basis * orbitals).sum(axis=1)
    return mesh_of(sweeps, rotation.modes) + closing_phases(overlaps, rotation.modes)


@helper
def _landing_slot(tops: Array, sweep: int) -> int:
    """Where a sweep's first gate acts once it has passed the earlier sweeps."""
    slot = tops[sweep] - 1
    if slot < sweep:
        return _BLOCKED
    for earlier in range(sweep - 1, -1, -1):
        if slot == tops[earlier]:
            return _BLOCKED
        if slot < tops[earlier]:
            slot -= 1
    return slot


@helper
def _turnover(sweep: Array, slot: int, p: complex, q: complex) -> tuple[complex, complex]:
    """Takes a gate on ``slot`` from after a sweep to before it, where it acts on ``slot`` − 1."""
    upper_p, upper_q = sweep[slot, 0], sweep[slot, 1]
    lower_p, lower_q = sweep[slot - 1, 0], sweep[slot - 1, 1]
    # Entries of M = gate · lower · upper, on the three slots from slot − 1.
    m00 = lower_p
    m01 = lower_q * upper_p
    m02 = lower_q * upper_q
    m10 = -p * lower_q.conjugate()
    m11 = p * lower_p.conjugate() * upper_p - q * upper_q.conjugate()
    m12 = p * lower_p.conjugate() * upper_q + q * upper_p.conjugate()
    m22 = p.conjugate() * upper_p.conjugate() - q.conjugate() * lower_p.conjugate() * upper_q
    # M = new lower · new upper · new gate. The new gate leaves the last column alone.
    norm = math.hypot(abs(m02), abs(m12))
    new_p = 1 + 0j
    new_q = 0j
    if norm > 0:
        new_p = m12.conjugate() * (1 / norm)
        new_q = m02 * (1 / norm)
    sweep[slot - 1, 0] = new_p
    sweep[slot - 1, 1] = new_q
    sweep[slot, 0] = m22.conjugate()
    sweep[slot, 1] = norm
    return new_p.conjugate() * m00 - new_q * m10, new_p.conjugate() * m01 - new_q * m11


@inner
def _remesh(gates: Array, tops: Array, free_at: Array, slots: Array, rows: Array) -> None:
    """Empties the sweeps into ``slots`` and ``rows``. ``free_at`` holds each slot's depth."""
    for k in range(len(slots)):
        chosen = -1
        soonest = len(slots)
        for sweep in range(len(tops)):
            slot = _landing_slot(tops, sweep)
            if slot == _BLOCKED:
                continue
            start = int(max(free_at[slot], free_at[slot + 1]))
            if start < soonest:
                chosen = sweep
                soonest = start
        tops[chosen] -= 1
        slot = tops[chosen]
        p, q = gates[chosen, slot, 0], gates[chosen, slot, 1]
        for earlier in range(chosen - 1, -1, -1):
            if slot < tops[earlier]:
                p, q = _turnover(gates[earlier], slot, p, q)
                slot -= 1
        slots[k] = slot
        rows[k, 0] = p
        rows[k, 1] = q
        free_at[slot] = soonest + 1
        free_at[slot + 1] = soonest + 1
