"""Finding, among all single and double excitations, the few that would lower the energy most.

An excitation's slope is its overlap with the residual (H − E)|ψ⟩, which reaches far more
determinants than the state has. So the residual is kept in a hash table of fixed size.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, Array, mix, popcount
from qiskit_tt_mappers.algebra.kernel import kernel
from qiskit_tt_mappers.chemistry.determinants import PARTS, Determinants, Removals
from qiskit_tt_mappers.chemistry.sparse_states import passed_modes
from qiskit_tt_workflows.molecules.relaxation import TruncatedTrial

LEAST_GAP = 0.05
"""A floor on the energy that a candidate's determinants cost, which keeps its angle finite."""
NO_WEIGHT = 1e-300
"""Stands for a weight of 0 in a denominator."""
_SOURCES = 400
"""H is applied to this many determinants to see outside the state. More sharpen the ranking."""
_LEADING = 150
"""An excitation is tried on this many determinants. The time is proportional to it."""
_NEGLIGIBLE = 2e-6
"""Smaller contributions to H|ψ⟩ outside the state's determinants are not stored."""
_NO_OVERLAP = 1e-9
"""A smaller overlap vanishes by symmetry, and its gain is not worked out."""
_TABLE_SLOTS = 1 << 20
"""A power of two. A larger table keeps smaller contributions, and is slower to clear."""
_TABLE_ENTRIES = 3 * _TABLE_SLOTS // 4
"""A fuller table would make look-ups long."""


class _Table(NamedTuple):
    """A hash table from determinants to numbers, with linear probing.

    Attributes:
        keys: For each slot, its determinant plus one, or 0 if it is empty.
        values: For each slot, its number.
    """

    keys: Array
    values: Array


class _Additions(NamedTuple):
    """Each way in which one part of the Hamiltonian puts electrons back into a remainder.

    Attributes:
        modes: The mask of the modes that are filled.
        passed: The mask of the modes whose electrons give that a sign.
        rows: Where its entries start in the part's flat tensor.
    """

    modes: Array
    passed: Array
    rows: Array


def pool_of(num_orbitals: int) -> Array:
    """Every excitation of one or two electrons that keeps their spins, in one direction each."""
    alpha = [1 << p for p in range(num_orbitals)]
    beta = [mode << num_orbitals for mode in alpha]
    alpha_beta = [p | q for p in alpha for q in beta]
    alpha_alpha = [p | q for p, q in combinations(alpha, 2)]
    beta_beta = [p | q for p, q in combinations(beta, 2)]
    rows = []
    for masks in (alpha, beta, alpha_beta, alpha_alpha, beta_beta):
        pairs = np.array(masks, np.uint64)[np.transpose(np.triu_indices(len(masks), 1))]
        rows.append(pairs[pairs[:, 0] & pairs[:, 1] == 0])
    return np.concatenate(rows)


def two_level_gain(overlap: Array, weight: Array, gap: Array) -> tuple[Array, Array]:
    """The energy that an excitation gains, and its angle, if it mixes two levels ``gap`` apart.

    With the coupling V = overlap/weight, the gain is weight·(√(gap²/4 + V²) − gap/2).
    """
    coupling = overlap / np.maximum(weight, NO_WEIGHT)
    half_gap = np.maximum(gap, LEAST_GAP) / 2
    gain = weight * coupling**2 / (np.hypot(half_gap, coupling) + half_gap)
    return gain, -np.arctan2(coupling, half_gap) / 2


class Screen:
    """The residual (H − E)|ψ⟩ of a trial, inside its determinants and outside them."""

    def __init__(self, truncated: TruncatedTrial) -> None:
        self._truncated = truncated
        states = truncated.space.states
        size = truncated.space.num_orbitals
        state = truncated.state(truncated.trial.angles)
        pushed = truncated.space.apply(truncated.tensors, state)
        self._energy = float(state @ pushed)
        self._table = _Table(keys=np.zeros(_TABLE_SLOTS, np.uint64), values=np.zeros(_TABLE_SLOTS))
        own_slots = _claim(self._table, states)
        largest = np.sort(np.argsort(-abs(state), kind="stable")[:_SOURCES])
        sources = Determinants(states[largest], size)
        room = _TABLE_ENTRIES - len(states)
        for removals, tensor, part in zip(sources.removals, truncated.tensors, PARTS, strict=True):
            additions = _additions(size, *part)
            room = _spread(removals, tensor, state[largest], additions, self._table, room)
        # On the state's own determinants the residual is known exactly.
        self._table.values[own_slots] = pushed - self._energy * state

    def gains(self, pool: Array, count: int | None = None) -> Array:
        """A rough gain for each excitation, if it followed the trial's first ``count``, or all."""
        truncated = self._truncated
        state = truncated.state(truncated.trial.angles, count)
        leading = np.argsort(-abs(state), kind="stable")[:_LEADING]
        overlaps, weights, images = _probe(
            pool, truncated.space.states[leading], state[leading], self._table
        )
        live = np.flatnonzero(abs(overlaps) > _NO_OVERLAP)
        # The gap is that of the image of the largest determinant that the excitation acts on.
        field, pair = truncated.integrals.diagonal()
        all_modes = np.arange(len(field), dtype=np.uint64)
        filled = (images[live, None] >> all_modes & ONE).astype(float)
        gaps = filled @ field + ((filled @ pair) * filled).sum(axis=1) / 2 - self._energy
        gains = np.zeros(len(pool))
        gains[live], _ = two_level_gain(overlaps[live], weights[live], gaps)
        return gains


def _additions(size: int, alpha: int, beta: int) -> _Additions:
    """Those of the part that acts on these numbers of alpha and beta electrons."""
    first_offset = 0 if alpha else size
    second_offset = size if beta else 0
    if alpha + beta == 1:
        p = np.arange(size)
        mode = ONE << (p + first_offset).astype(np.uint64)
        return _Additions(modes=mode, passed=mode - ONE, rows=p * size)
    if alpha == beta:
        p, q = np.indices((size, size)).reshape(2, -1)
    else:
        p, q = np.triu_indices(size, 1)
    low = ONE << (p + first_offset).astype(np.uint64)
    high = ONE << (q + second_offset).astype(np.uint64)
    return _Additions(modes=low | high, passed=high - low, rows=(p * size * size + q) * size)


@kernel
def _slot(keys: Array, state: np.uint64) -> np.uint64:
    """The slot that holds a determinant, or else the empty one where it belongs."""
    mask = np.uint64(len(keys) - 1)
    slot = mix(state) & mask
    while keys[slot] and keys[slot] != state + ONE:
        slot = (slot + ONE) & mask
    return slot


@kernel
def _claim(table: _Table, states: Array) -> Array:
    """Enters the determinants, and returns their slots."""
    slots = np.empty(len(states), np.uint64)
    for k, state in enumerate(states):
        slots[k] = _slot(table.keys, state)
        table.keys[slots[k]] = state + ONE
    return slots


@kernel
def _spread(
    removals: Removals,
    tensor: Array,
    vector: Array,
    additions: _Additions,
    table: _Table,
    room: int,
) -> int:
    """Adds one part of H·vector to the table, and returns the room for entries that is left."""
    modes, passed, rows = additions
    keys, values = table
    for group, remainder in enumerate(removals.remainders):
        for k in range(len(modes)):
            if remainder & modes[k]:
                continue
            total = 0.0
            for at in range(removals.starts[group], removals.starts[group + 1]):
                value = removals.signs[at] * vector[removals.owners[at]]
                total += tensor[rows[k] + removals.places[at]] * value
            if abs(total) <= _NEGLIGIBLE:
                continue
            slot = _slot(keys, remainder | modes[k])
            if not keys[slot]:
                # The fuller the table is, the larger a new entry must be, so it never overflows.
                if abs(total) * room**2 <= _NEGLIGIBLE * len(keys) ** 2 / 4:
                    continue
                keys[slot] = (remainder | modes[k]) + ONE
                room -= 1
            values[slot] += -total if popcount(remainder & passed[k]) & 1 else total
    return room


@kernel
def _probe(
    pool: Array, states: Array, amplitudes: Array, table: _Table
) -> tuple[Array, Array, Array]:
    """Each excitation's overlap with the table, the weight it acts on, and its first image."""
    keys, values = table
    overlaps = np.zeros(len(pool))
    weights = np.zeros(len(pool))
    images = np.zeros(len(pool), np.uint64)
    for k in range(len(pool)):
        removed = pool[k, 0]
        added = pool[k, 1]
        flip = removed | added
        passed = passed_modes(flip)
        for d in range(len(states)):
            if states[d] & flip == removed:
                amplitude = amplitudes[d]
            elif states[d] & flip == added:
                amplitude = -amplitudes[d]  # T − T† acts backwards with a minus sign.
            else:
                continue
            if popcount(states[d] & passed) & 1:
                amplitude = -amplitude
            overlaps[k] += amplitude * values[_slot(keys, states[d] ^ flip)]
            weights[k] += amplitude**2
            if not images[k]:
                images[k] = states[d] ^ flip
    return overlaps, weights, images
