"""Self-consistent configuration recovery: from shots to the lowest states on their strings.

The method is that of Robledo-Moreno et al., arXiv:2405.05068. Shots are boolean rows of shape
(shots, modes), with the alpha orbitals first.
"""

from collections.abc import Sequence
from types import ModuleType

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.sampling.solver import Solution, Solver
from qiskit_tt_workflows.sampling.strings import Pair, first_distinct, to_rows, to_strings
from qiskit_tt_workflows.sampling.subspace import StringHamiltonian

_CARRIED = 0.75
"""The share of a full subspace that stays for the next round. The rest makes room for new."""
_REPAIRS = 5_000
"""Faulty shots repaired in a round, drawn afresh. Each takes about 0.1 ms."""
_CERTAINTY = 1e-4
"""Occupancies stay this far from 0 and 1, so that every shot can be repaired."""
_TIE_BREAK = 1e-3
"""Weights are raised at random by up to this share. By value, ties would favour low orbitals."""


def require_addon() -> ModuleType:
    """The part of qiskit-addon-sqd that repairs shots."""
    return require("qiskit_addon_sqd.configuration_recovery", "Sample-based diagonalisation")


def are_valid(hamiltonian: StringHamiltonian, rows: Array) -> Array:
    """Which shots have the problem's numbers of alpha and beta electrons."""
    counts = rows.reshape(len(rows), 2, hamiltonian.size).sum(axis=2)
    return (counts == hamiltonian.particles).all(axis=1)


def recover(
    solver: Solver,
    rows: Array,
    *,
    limits: tuple[int, int],
    rounds: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Solution:
    """The best solution of any round. No round has more strings than ``limits``.

    The first round takes the reference and the most frequent strings of the valid shots. Each
    later one repairs the other shots by the best solution's occupancies, and tries the most
    frequent strings that no round has held in place of that solution's least useful ones.
    """
    hamiltonian = solver.hamiltonian
    is_valid = are_valid(hamiltonian, rows)
    valid = rows[is_valid]
    faulty = rows[~is_valid]
    seen = _by_frequency(hamiltonian, valid, np.ones(len(valid)), rng)
    best = solver.lowest(_joined(limits, hamiltonian.reference, seen))
    tried = list(best.strings)
    for _ in range(rounds - 1):
        progress.advance()
        if best.shape == hamiltonian.all_strings:
            break
        if len(faulty):
            repaired, shares = _repaired(hamiltonian, faulty, best, rng)
            weights = np.concatenate([np.ones(len(valid)), shares])
            seen = _by_frequency(hamiltonian, np.concatenate([valid, repaired]), weights, rng)
        fresh = [new[~np.isin(new, old)] for new, old in zip(seen, tried, strict=True)]
        if not any(map(len, fresh)):
            continue
        ranked = solver.ranked(best)
        carried = [
            strings[: max(1, int(_CARRIED * limit))]
            for strings, limit in zip(ranked, limits, strict=True)
        ]
        solution = solver.lowest(_joined(limits, carried, fresh, ranked), best)
        tried = [np.union1d(old, new) for old, new in zip(tried, solution.strings, strict=True)]
        if solution.cost < best.cost:
            best = solution
    return best


def recover_noise(
    solver: Solver,
    shots: int,
    *,
    shape: tuple[int, int],
    rounds: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Solution:
    """The same for uniformly random shots, on exactly ``shape`` strings."""
    hamiltonian = solver.hamiltonian
    rows = rng.integers(2, size=(shots, 2 * hamiltonian.size), dtype=bool)
    solution = recover(solver, rows, limits=shape, rounds=rounds, rng=rng, progress=progress)
    if solution.shape == shape:
        return solution
    strings = solution.strings
    while tuple(map(len, strings)) != shape:  # Noise may give fewer strings than the device did.
        alpha, beta = (
            to_strings(rng.random((max(shape), hamiltonian.size)).argsort(axis=1) < count)
            for count in hamiltonian.particles
        )
        strings = _joined(shape, strings, (alpha, alpha if hamiltonian.is_symmetric else beta))
    return solver.lowest(strings, solution)


def occupancies(strings: Pair, amplitudes: Array, size: int) -> Array:
    """The mean occupations, of shape (spins, orbitals), over states of shape (states, α, β)."""
    weights = (abs(amplitudes) ** 2).mean(axis=0)
    alpha = weights.sum(axis=1) @ to_rows(strings[0], size)
    beta = weights.sum(axis=0) @ to_rows(strings[1], size)
    return np.array([alpha, beta])


def _repaired(
    hamiltonian: StringHamiltonian, faulty: Array, guide: Solution, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Faulty shots with the right numbers of electrons, and how many shots each stands for."""
    drawn = faulty[rng.permutation(len(faulty))[:_REPAIRS]]
    means = occupancies(guide.strings, guide.amplitudes, hamiltonian.size)
    # The addon's rows have mode 0 last.
    rows, shares = require_addon().recover_configurations(
        drawn[:, ::-1],
        np.ones(len(drawn)),
        tuple(means.clip(_CERTAINTY, 1 - _CERTAINTY)),
        *hamiltonian.particles,
        rand_seed=rng,
    )
    return rows[:, ::-1], shares * len(faulty)


def _by_frequency(
    hamiltonian: StringHamiltonian, rows: Array, weights: Array, rng: np.random.Generator
) -> Pair:
    weights = weights * rng.uniform(1, 1 + _TIE_BREAK, len(weights))
    alpha, beta = map(to_strings, np.hsplit(rows, 2))
    return hamiltonian.by_score((alpha, beta), (weights, weights))


def _joined(limits: tuple[int, int], *lists: Sequence[Array]) -> Pair:
    """For each spin, the first distinct strings of several lists."""
    alpha, beta = (np.concatenate(parts) for parts in zip(*lists, strict=True))
    return first_distinct(alpha, limits[0]), first_distinct(beta, limits[1])
