"""The classical control: selected configuration interaction, among products of strings.

It grows the subspace by second-order perturbation theory, as CIPSI does, to beyond the wanted
size. Then it drops the strings that matter least, and repeats both while the energy falls.
"""

import math

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.sampling.strings import links_from
from qiskit_tt_workflows.sampling.subspace import Hamiltonian, Pair, State

_OVERSHOOT = 1.5
"""How many times the wanted strings it holds before it drops any. More is slower and better."""
_SPARE = 8
"""Further strings, so that a tiny subspace also has some to choose from."""
_SHRINK = 0.85
"""The share of strings that stays between two diagonalisations, on the way down."""
_SWEEPS = 3
"""Times that the subspace grows and shrinks again. More may lower the energy, and take longer."""
_GAIN = 1e-6
"""A sweep that gains less than this many hartree is the last."""
_CONNECTIONS = 2_000_000
"""Matrix elements for one estimate of the gains. More lets smaller determinants contribute."""


def select(hamiltonian: Hamiltonian, shape: tuple[int, int]) -> State:
    """The best state that the selection finds on at most this many alpha and beta strings."""
    wide = np.minimum(np.multiply(shape, _OVERSHOOT).astype(int) + _SPARE, hamiltonian.all_strings)
    best = state = hamiltonian.lowest(hamiltonian.reference)
    for _ in range(_SWEEPS):
        while (larger := _grown(hamiltonian, state, wide)) is not None:
            state = larger
        while np.greater(state.amplitudes.shape, shape).any():
            counts = np.maximum(np.multiply(state.amplitudes.shape, _SHRINK).astype(int), shape)
            alpha, beta = hamiltonian.ranked(state)
            state = hamiltonian.lowest((alpha[: counts[0]], beta[: counts[1]]), state)
        gain = best.energy - state.energy
        best = state if gain > 0 else best
        if gain < _GAIN:
            break
    return best


def _grown(hamiltonian: Hamiltonian, state: State, limits: Array) -> State | None:
    """The state with about twice the strings, or None if none can be added."""
    held = np.array(state.amplitudes.shape)
    room = np.minimum(held + _SPARE, limits - held)
    if not room.any():
        return None
    alpha, beta = (
        np.concatenate([old, new[~np.isin(new, old)][:count]])
        for old, new, count in zip(
            state.strings, _candidates(hamiltonian, state), room, strict=True
        )
    )
    if len(alpha) + len(beta) == held.sum():
        return None
    return hamiltonian.lowest((alpha, beta), state)


def _candidates(hamiltonian: Hamiltonian, state: State) -> Pair:
    """The strings that the largest determinants reach, by the energy that they promise."""
    strings, pushed = _pushed(hamiltonian, state)
    half_gaps = (hamiltonian.diagonal(strings, (pushed.row, pushed.col)) - state.energy) / 2
    # The gain of a two-level system, which stays finite where perturbation theory's does not.
    gains = np.hypot(half_gaps, np.abs(pushed.data)) - np.abs(half_gaps)
    scores = tuple(
        np.bincount(index, gains, len(part))
        for index, part in zip((pushed.row, pushed.col), strings, strict=True)
    )
    return hamiltonian.by_score(strings, (scores[0], scores[1]))


def _pushed(hamiltonian: Hamiltonian, state: State) -> tuple[Pair, scipy.sparse.coo_matrix]:
    """H times the state's largest determinants, as a table over the strings that it reaches."""
    size = hamiltonian.size
    one, two = (
        [math.comb(n, rank) * math.comb(size - n + rank, rank) for n in hamiltonian.particles]
        for rank in (1, 2)
    )
    count = max(1, _CONNECTIONS // (1 + sum(one) + sum(two) + math.prod(one)))
    largest = np.argsort(-np.abs(state.amplitudes).ravel(), kind="stable")[:count]
    values, indices = state.amplitudes.flat[largest], np.divmod(largest, len(state.strings[1]))
    own = [part[index] for part, index in zip(state.strings, indices, strict=True)]
    links = [[links_from(part, size, rank) for rank in (1, 2)] for part in own]
    strings = [
        np.unique(np.concatenate([part, singles.target, doubles.target]))
        for part, (singles, doubles) in zip(own, links, strict=True)
    ]
    entries = []
    for spin in (0, 1):
        others = np.searchsorted(strings[1 - spin], own[1 - spin])
        for moves in links[spin]:
            places = [np.searchsorted(strings[spin], moves.target), others[moves.source]]
            elements = hamiltonian.elements(spin, moves) * values[moves.source]
            entries.append((elements, places[spin], places[1 - spin]))
    a, b = links[0][0], links[1][0]
    i, j = np.broadcast_arrays(
        np.arange(len(a.sign)).reshape(len(values), one[0], 1),
        np.arange(len(b.sign)).reshape(len(values), 1, one[1]),
    )
    elements = hamiltonian.mixed[hamiltonian.pairs(a)[i], hamiltonian.pairs(b)[j]]
    entries.append(
        (
            (elements * (a.sign * values[a.source])[i] * b.sign[j]).ravel(),
            np.searchsorted(strings[0], a.target)[i].ravel(),
            np.searchsorted(strings[1], b.target)[j].ravel(),
        )
    )
    data, rows, columns = (np.concatenate(field) for field in zip(*entries, strict=True))
    table = scipy.sparse.csr_matrix((data, (rows, columns)), tuple(map(len, strings)))
    return (strings[0], strings[1]), table.tocoo()
