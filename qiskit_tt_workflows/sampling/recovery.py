"""Self-consistent configuration recovery: from shots to the lowest state on their strings.

The method is that of Robledo-Moreno et al., arXiv:2405.05068.
"""

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.extras import require
from qiskit_tt_workflows.sampling.strings import to_rows, to_strings
from qiskit_tt_workflows.sampling.subspace import Hamiltonian, Pair, State

_CARRIED = 0.75
"""The share of a full subspace that stays for the next round. The rest makes room for new."""
_REPAIRS = 5_000
"""Faulty shots repaired in a round, drawn afresh. Each takes about 0.1 ms."""
_CERTAINTY = 1e-4
"""Occupancies stay this far from 0 and 1, so that every shot can be repaired."""


def are_valid(hamiltonian: Hamiltonian, rows: Array) -> Array:
    """Which shots have the problem's numbers of alpha and beta electrons."""
    counts = rows.reshape(len(rows), 2, hamiltonian.size).sum(axis=2)
    return (counts == hamiltonian.particles).all(axis=1)


def recover(
    hamiltonian: Hamiltonian,
    rows: Array,
    limits: tuple[int, int],
    rounds: int,
    rng: np.random.Generator,
) -> State:
    """The lowest state of any round. No round has more strings than ``limits``.

    The first round takes the reference and the most frequent strings of the valid shots. Each
    later one repairs the other shots by the best state's occupancies, and tries the most frequent
    strings that no round has held in place of that state's least useful ones.
    """
    valid = are_valid(hamiltonian, rows)
    sound, faulty = rows[valid], rows[~valid]
    seen = _by_frequency(hamiltonian, sound, np.ones(len(sound)), rng)
    best = hamiltonian.lowest(_joined(limits, hamiltonian.reference, seen))
    tried = best.strings
    for _ in range(rounds - 1):
        if len(faulty):
            repaired, weights = _repaired(hamiltonian, faulty, best, rng)
            weights = np.concatenate([np.ones(len(sound)), weights])
            seen = _by_frequency(hamiltonian, np.concatenate([sound, repaired]), weights, rng)
        fresh = [new[~np.isin(new, old)] for new, old in zip(seen, tried, strict=True)]
        if not any(map(len, fresh)):
            continue
        ranked = hamiltonian.ranked(best)
        carried = [s[: max(1, int(_CARRIED * n))] for s, n in zip(ranked, limits, strict=True)]
        state = hamiltonian.lowest(_joined(limits, carried, fresh, ranked), best)
        tried = (np.union1d(tried[0], state.strings[0]), np.union1d(tried[1], state.strings[1]))
        best = state if state.energy < best.energy else best
    return best


def recover_noise(
    hamiltonian: Hamiltonian,
    shots: int,
    shape: tuple[int, int],
    rounds: int,
    rng: np.random.Generator,
) -> State:
    """The same for uniformly random shots, on exactly ``shape`` strings."""
    rows = rng.integers(2, size=(shots, 2 * hamiltonian.size), dtype=bool)
    state = recover(hamiltonian, rows, shape, rounds, rng)
    strings = state.strings
    while tuple(map(len, strings)) != shape:  # Noise may give fewer strings than the device did.
        alpha, beta = (
            to_strings(rng.random((max(shape), hamiltonian.size)).argsort(axis=1) < count)
            for count in hamiltonian.particles
        )
        strings = _joined(shape, strings, (alpha, alpha if hamiltonian.is_symmetric else beta))
    return state if strings is state.strings else hamiltonian.lowest(strings, state)


def occupancies(state: State, size: int) -> Array:
    """The mean occupation of each orbital, with alpha in row 0 and beta in row 1."""
    weights = np.abs(state.amplitudes) ** 2
    return np.array([weights.sum(axis=1 - k) @ to_rows(state.strings[k], size) for k in (0, 1)])


def _repaired(
    hamiltonian: Hamiltonian, faulty: Array, state: State, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Faulty shots with the right numbers of electrons, and how many shots each stands for."""
    addon = require("qiskit_addon_sqd.configuration_recovery", "Sample-based diagonalisation")
    drawn = faulty[rng.permutation(len(faulty))[:_REPAIRS]]
    means = occupancies(state, hamiltonian.size).clip(_CERTAINTY, 1 - _CERTAINTY)
    # The addon's rows have mode 0 last.
    rows, shares = addon.recover_configurations(
        drawn[:, ::-1], np.ones(len(drawn)), tuple(means), *hamiltonian.particles, rand_seed=rng
    )
    return rows[:, ::-1], shares * len(faulty)


def _by_frequency(
    hamiltonian: Hamiltonian, rows: Array, weights: Array, rng: np.random.Generator
) -> Pair:
    # Ties must fall at random: by value, they would favour the low orbitals.
    weights = weights * rng.uniform(1, 1.001, len(weights))
    alpha, beta = map(to_strings, np.hsplit(rows, 2))
    return hamiltonian.by_score((alpha, beta), (weights, weights))


def _joined(limits: tuple[int, int], *lists: Pair | list[Array]) -> Pair:
    """For each spin, the first distinct strings of several lists."""

    def first(spin: int) -> Array:
        strings = np.concatenate([entry[spin] for entry in lists])
        return strings[np.sort(np.unique(strings, return_index=True)[1])[: limits[spin]]]

    return first(0), first(1)
