"""Finding, among all single and double excitations, the few that would lower the energy most."""

from itertools import combinations

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, Array, mix, popcount
from qiskit_tt_mappers.algebra.kernel import kernel
from qiskit_tt_mappers.chemistry.determinants import PARTS, Determinants, Removals
from qiskit_tt_mappers.chemistry.sparse_states import passed_modes
from qiskit_tt_workflows.molecules.relaxation import Model

_SOURCES = 400
"""H is applied to this many determinants to see outside the model. More sharpen the ranking."""
_LEADING = 150
"""A candidate is tried on this many determinants. The time is proportional to it."""
_NEGLIGIBLE = 2e-6
"""Smaller contributions to H|ψ⟩ outside the model are not stored."""
_TABLE_BITS = 20
LEAST_GAP = 0.05
"""A floor on the energy that a candidate's determinants cost, which keeps its angle finite."""


def pool_of(num_orbitals: int) -> Array:
    """Every excitation of one or two electrons that keeps their spins, in one direction each."""
    alpha, beta = ([1 << p + num_orbitals * s for p in range(num_orbitals)] for s in (0, 1))
    same = ([p | q for p, q in combinations(modes, 2)] for modes in (alpha, beta))
    rows = []
    for kind in (alpha, beta, [p | q for p in alpha for q in beta], *same):
        pairs = np.array(kind, np.uint64)[np.transpose(np.triu_indices(len(kind), 1))]
        rows.append(pairs[pairs[:, 0] & pairs[:, 1] == 0])
    return np.concatenate(rows)


def two_level_gain(overlap: Array, weight: Array, gap: Array) -> tuple[Array, Array]:
    """The energy that an excitation gains, and its angle, if it mixes two levels ``gap`` apart."""
    coupling, half = overlap / np.maximum(weight, 1e-300), np.maximum(gap, LEAST_GAP) / 2
    return weight * coupling**2 / (np.hypot(half, coupling) + half), -np.arctan2(coupling, half) / 2


class Screen:
    """The residual (H − E)|ψ⟩ of a model, inside its determinants and outside them."""

    def __init__(self, model: Model) -> None:
        self._model, size = model, model.space.num_orbitals
        state, states = model.state(model.trial.angles), model.space.states
        pushed = model.space.apply(model.tensors, state)
        self._energy = float(state @ pushed)
        # A slot's key is its determinant plus one, as 0 marks an empty slot.
        self._table = np.zeros(1 << _TABLE_BITS, np.uint64), np.zeros(1 << _TABLE_BITS)
        slots = _claim(*self._table, states)
        largest = np.sort(np.argsort(-abs(state), kind="stable")[:_SOURCES])
        sources = Determinants(states[largest], size)
        room = (3 << _TABLE_BITS - 2) - len(states)
        for removals, tensor, part in zip(sources.removals, model.tensors, PARTS, strict=True):
            room = _spread(
                removals, tensor, state[largest], _additions(size, *part), *self._table, room
            )
        self._table[1][slots] = pushed - self._energy * state

    def gains(self, pool: Array, count: int | None = None) -> Array:
        """A rough gain for each excitation, if it followed the first ``count``, or all."""
        model = self._model
        state = model.state(model.trial.angles, count)
        leading = np.argsort(-abs(state), kind="stable")[:_LEADING]
        found = _probe(pool, model.space.states[leading], state[leading], *self._table)
        overlap, weight, image = found
        gains, live = np.zeros(len(pool)), np.flatnonzero(abs(overlap) > 1e-9)
        field, pair = model.integrals.diagonal()
        filled = 1.0 * (image[live, None] >> np.arange(len(field), dtype=np.uint64) & ONE)
        gap = filled @ field + ((filled @ pair) * filled).sum(axis=1) / 2 - self._energy
        gains[live] = two_level_gain(overlap[live], weight[live], gap)[0]
        return gains


def _additions(size: int, alpha: int, beta: int) -> tuple[Array, Array, Array]:
    """The electrons that a part can put back: their modes, the modes they pass, and their row."""
    if alpha + beta == 1:
        p = np.arange(size)
        low = ONE << (p + size * beta).astype(np.uint64)
        return low, low - ONE, p * size
    p, q = np.indices((size, size)).reshape(2, -1) if alpha == 1 else np.triu_indices(size, 1)
    low = ONE << (p + size * (alpha == 0)).astype(np.uint64)
    high = ONE << (q + size * (beta > 0)).astype(np.uint64)
    return low | high, high - low, (p * size * size + q) * size


@kernel
def _slot(keys: Array, state: np.uint64) -> np.uint64:
    mask = np.uint64(len(keys) - 1)
    slot = mix(state) & mask
    while keys[slot] and keys[slot] != state + ONE:
        slot = (slot + ONE) & mask
    return slot


@kernel
def _claim(keys: Array, values: Array, states: Array) -> Array:
    slots = np.empty(len(states), np.uint64)
    for k, state in enumerate(states):
        slots[k] = _slot(keys, state)
        keys[slots[k]] = state + ONE
    return slots


@kernel
def _spread(
    removals: Removals,
    tensor: Array,
    vector: Array,
    additions: tuple[Array, Array, Array],
    keys: Array,
    values: Array,
    room: int,
) -> int:
    """Adds one part of H·vector to the table. The emptier it is, the smaller a new entry may be."""
    modes, passed, rows = additions
    for group, remainder in enumerate(removals.remainders):
        for k in range(len(modes)):
            if remainder & modes[k]:
                continue
            total = 0.0
            for at in range(removals.starts[group], removals.starts[group + 1]):
                value = removals.signs[at] * vector[removals.owners[at]]
                total += tensor[rows[k] + removals.places[at]] * value
            if abs(total) > _NEGLIGIBLE:
                slot = _slot(keys, remainder | modes[k])
                if not keys[slot]:
                    if abs(total) * room**2 <= _NEGLIGIBLE * len(keys) ** 2 / 4:
                        continue
                    keys[slot], room = (remainder | modes[k]) + ONE, room - 1
                values[slot] += total * (1 - 2 * (popcount(remainder & passed[k]) & 1))
    return room


@kernel
def _probe(
    pool: Array, states: Array, amplitudes: Array, keys: Array, values: Array
) -> tuple[Array, Array, Array]:
    """Each excitation's overlap with the table, the weight it acts on, and its largest image."""
    overlap, weight = np.zeros(len(pool)), np.zeros(len(pool))
    image = np.zeros(len(pool), np.uint64)
    for k in range(len(pool)):
        removed, added = pool[k, 0], pool[k, 1]
        flip = removed | added
        passed = passed_modes(flip)
        for d in range(len(states)):
            seen = states[d] & flip
            if seen == removed or seen == added:  # noqa: SIM109
                odd = popcount(states[d] & passed) + (seen == added) & 1
                overlap[k] += (1 - 2 * odd) * amplitudes[d] * values[_slot(keys, states[d] ^ flip)]
                if not image[k]:
                    image[k] = states[d] ^ flip
                weight[k] += amplitudes[d] ** 2
    return overlap, weight, image
