"""The classical control: selected configuration interaction, among products of strings.

It grows the subspace by second-order perturbation theory, as CIPSI does, to beyond the wanted
size. Then it drops the strings that matter least, and repeats both while the energy falls.
"""

import math
from itertools import combinations, islice

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.sampling.solver import Solution, Solver
from qiskit_tt_workflows.sampling.strings import Pair, first_distinct, links_from, matches
from qiskit_tt_workflows.sampling.subspace import StringHamiltonian

SWEEPS = 3
"""Times that the subspace grows and shrinks again. More may lower the energy, and take longer."""
_OVERSHOOT = 1.5
"""How many times the wanted strings it holds before it drops any. More is slower and better."""
_SPARE = 8
"""Further strings, so that a tiny subspace also has some to choose from."""
_SHRINK = 0.85
"""The share of strings that stays between two diagonalisations, on the way down."""
_GAIN = 1e-6
"""A sweep that gains less than this, in the problem's ``energy_unit``, is the last."""
_CONNECTIONS = 2_000_000
"""Matrix elements for one estimate of the gains. More lets smaller determinants contribute."""


def select(solver: Solver, shape: tuple[int, int], progress: Progress) -> Solution:
    """The best solution that the selection finds on this many alpha and beta strings."""
    wide = np.multiply(shape, _OVERSHOOT).astype(int) + _SPARE
    wide = np.minimum(wide, solver.hamiltonian.all_strings)
    solution = solver.lowest(_first_strings(solver, wide))
    best = None
    for _ in range(SWEEPS):
        while (larger := _grown(solver, solution, wide)) is not None:
            solution = larger
        # Growing follows one state. The widest subspace may hold a lower one of another symmetry.
        solution = _shrunk(solver, solver.lowest(solution.strings, solution), shape)
        progress.advance()
        if best is not None and not _is_worth_another_sweep(best, solution):
            return min(best, solution, key=lambda entry: entry.cost)
        best = solution
    return solution


def _is_worth_another_sweep(before: Solution, after: Solution) -> bool:
    *counts, energy = before.cost
    return after.cost < (*counts, energy - _GAIN)


def _first_strings(solver: Solver, limits: Array) -> Pair:
    """The reference and its lowest single excitations, which have other symmetries than it."""
    hamiltonian = solver.hamiltonian
    alpha, beta = hamiltonian.reference
    singles = [np.unique(links_from(part, hamiltonian.size, 1).target) for part in (alpha, beta)]
    scores = (
        -hamiltonian.diagonal((singles[0], beta)).ravel(),
        -hamiltonian.diagonal((alpha, singles[1])).ravel(),
    )
    lowest = hamiltonian.by_score((singles[0], singles[1]), scores)
    chosen = []
    for spin in (0, 1):
        parts = [
            hamiltonian.reference[spin],
            _open_shells(solver, spin, limits[spin]),
            lowest[spin][: _SPARE + solver.roots],
        ]
        chosen.append(first_distinct(np.concatenate(parts), limits[spin]))
    return chosen[0], chosen[1]


def _open_shells(solver: Solver, spin: int, most: int) -> Array:
    """The strings that a total spin S needs: all of 2S orbitals at the Fermi level."""
    if solver.spin is None:
        return np.zeros(0, np.int64)
    particles = solver.hamiltonian.particles
    unpaired = round(2 * solver.spin)
    core = (sum(particles) - unpaired) // 2
    fillings = combinations(range(core, core + unpaired), particles[spin] - core)
    return np.array([(1 << core) - 1 | mask_of(f) for f in islice(fillings, most)], np.int64)


def _grown(solver: Solver, solution: Solution, limits: Array) -> Solution | None:
    """The solution on about twice the strings, or None if none can be added."""
    held = np.array(solution.shape)
    room = np.minimum(held + _SPARE, limits - held)
    if not room.any():
        return None
    candidates = _candidates(solver.hamiltonian, solution)
    alpha, beta = (
        np.concatenate([old, new[~np.isin(new, old)][:count]])
        for old, new, count in zip(solution.strings, candidates, room, strict=True)
    )
    if (len(alpha), len(beta)) == solution.shape:
        return None
    return solver.lowest((alpha, beta), solution, rough=True)


def _shrunk(solver: Solver, solution: Solution, shape: tuple[int, int]) -> Solution:
    """The solution without its least useful strings, which go a few at a time."""
    while np.greater(solution.shape, shape).any():
        counts = np.maximum(np.multiply(solution.shape, _SHRINK).astype(int), shape)
        alpha, beta = solver.ranked(solution)
        is_last = tuple(counts) == shape
        kept = (alpha[: counts[0]], beta[: counts[1]])
        solution = solver.lowest(kept, solution, rough=not is_last)
    return solution


def _candidates(hamiltonian: StringHamiltonian, solution: Solution) -> Pair:
    """The strings that the largest determinants reach, by the energy that they promise."""
    reached: tuple[list[Array], list[Array]] = ([], [])
    scores: tuple[list[Array], list[Array]] = ([], [])
    for energy, amplitudes in zip(solution.energies, solution.amplitudes, strict=True):
        strings, pushed = _pushed(hamiltonian, solution.strings, amplitudes)
        places = (pushed.row, pushed.col)
        half_gaps = (hamiltonian.diagonal(strings, places) - energy) / 2
        # The gain of a two-level system, which stays finite where perturbation theory's does not.
        gains = np.hypot(half_gaps, abs(pushed.data)) - abs(half_gaps)
        for spin in (0, 1):
            reached[spin].append(strings[spin])
            scores[spin].append(np.bincount(places[spin], gains, len(strings[spin])))
    return hamiltonian.by_score(
        (np.concatenate(reached[0]), np.concatenate(reached[1])),
        (np.concatenate(scores[0]), np.concatenate(scores[1])),
    )


def _connections(hamiltonian: StringHamiltonian) -> int:
    """About how many matrix elements one determinant has."""
    own = 0
    mixing = []
    for spin, reference in enumerate(hamiltonian.reference):
        count = hamiltonian.particles[spin]
        for rank in hamiltonian.ranks(spin):
            own += math.comb(count, rank) * math.comb(hamiltonian.size - count + rank, rank)
        singles = links_from(reference, hamiltonian.size, 1)
        mixing.append(len(hamiltonian.mixing(spin, singles).sign))
    return 1 + own + math.prod(mixing)


def _pushed(
    hamiltonian: StringHamiltonian, strings: Pair, amplitudes: Array
) -> tuple[Pair, scipy.sparse.coo_matrix]:
    """H times a state's largest determinants, as a table over the strings that it reaches."""
    count = max(1, _CONNECTIONS // _connections(hamiltonian))
    largest = np.argsort(-abs(amplitudes).ravel(), kind="stable")[:count]
    values = amplitudes.flat[largest]
    indices = np.unravel_index(largest, amplitudes.shape)
    sources = [strings[spin][indices[spin]] for spin in (0, 1)]
    links = [
        [links_from(sources[spin], hamiltonian.size, rank) for rank in hamiltonian.ranks(spin)]
        for spin in (0, 1)
    ]
    # Each entry is (values, alpha strings, beta strings).
    entries = []
    for moves in links[0]:
        elements = hamiltonian.elements(0, moves) * values[moves.source]
        entries.append((elements, moves.target, sources[1][moves.source]))
    for moves in links[1]:
        elements = hamiltonian.elements(1, moves) * values[moves.source]
        entries.append((elements, sources[0][moves.source], moves.target))
    alpha, beta = (hamiltonian.mixing(spin, links[spin][0]) for spin in (0, 1))
    i, j = matches(alpha.source, beta.source)
    elements = hamiltonian.mixed[hamiltonian.pairs(alpha)[i], hamiltonian.pairs(beta)[j]]
    elements = elements * alpha.sign[i] * beta.sign[j] * values[alpha.source[i]]
    entries.append((elements, alpha.target[i], beta.target[j]))
    data, rows, columns = (np.concatenate(field) for field in zip(*entries, strict=True))
    # Strings that symmetry keeps out of reach are listed too, so the subspace can always grow.
    reached = [
        np.unique(np.concatenate([sources[spin], *(moves.target for moves in links[spin])]))
        for spin in (0, 1)
    ]
    live = data != 0
    places = (np.searchsorted(reached[0], rows[live]), np.searchsorted(reached[1], columns[live]))
    table = scipy.sparse.csr_matrix((data[live], places), shape=tuple(map(len, reached)))
    return (reached[0], reached[1]), table.tocoo()
