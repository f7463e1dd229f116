"""Growing trials by energy gained per gate, and dropping excitations that no longer pay."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import cycle, product

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.chemistry.determinants import MAX_MODES
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import Orbitals
from qiskit_tt_mappers.chemistry.sparse_states import reference_of
from qiskit_tt_workflows.molecules.changes import Changes
from qiskit_tt_workflows.molecules.costs import gates_of, least_insertion_costs
from qiskit_tt_workflows.molecules.relaxation import Trial, relax
from qiskit_tt_workflows.molecules.screening import pool_of, two_level_gain

MAX_EXCITATIONS = 400
"""The time for a step grows with the square of their number. These take about 10,000 gates."""
_LEAST_GAIN = 2e-8
"""A step that gains less, in hartree, is not worth its gates."""
_PATIENCE = 12
"""A chain ends after this many steps in a row with no new lowest energy."""
_OVERHEADS = (2.0, 6.0)
"""Gates added to each modelled cost, so that trifles which seem free are not favoured. Neither is
better throughout, so each has its chains: that lowers the error by a tenth, in twice the time."""
_SMALL = 16
"""Up to this many orbitals each start is tried with each overhead, and beyond with only one."""
_PRUNING = 0.95
"""An excitation goes if it earns less than this share of what a new one would. Above 1 the
trials are a little better, in twice the time."""
_BATCH = 60
"""A step adds one more excitation for each this many that there are, to bound the time."""
_EXACT_COSTS = 100
"""The most places at which a step works out what a candidate does to later controls."""
_LAG, _HEAD_START, _RACE = 1.4, 40, 700
"""A chain is dropped if it needs this factor and this many more gates than another for its energy.
Beyond the third number of gates only the best goes on."""
_SPACING = 1.035
"""Trials that are offered differ by this factor in gates. Closer ones need more compilations."""


@dataclass
class _Runner:
    rest: Iterator[Trial]
    trial: Trial
    gates: float = 0.0


def race(
    start: Integrals, orbitals: Sequence[Orbitals], qubits: int = MAX_MODES
) -> Iterator[Trial]:
    """The best trials of the chains from each set of orbitals, in order of modelled gates.

    The first is the reference, and each has a lower energy than the last. None needs more qubits.
    """
    reference = reference_of(start.num_orbitals, start.particles)
    is_small = start.num_orbitals <= _SMALL
    settings = product(orbitals, _OVERHEADS) if is_small else zip(orbitals, cycle(_OVERHEADS))
    chains = (grow(start, each, overhead, qubits) for each, overhead in settings)
    runners = [_Runner(chain, next(chain)) for chain in chains]
    front: list[tuple[float, float]] = []
    due, held = 0.0, None
    while runners:
        runner = min(runners, key=lambda runner: runner.gates)
        energy, lagging = runner.trial.energy, False
        if not front or energy < front[-1][1] - _LEAST_GAIN:
            front.append((runner.gates, energy))
            held = runner.trial
            if runner.gates >= due:
                yield held
                due, held = _SPACING * runner.gates, None
        else:
            fewest = min(gates for gates, lower in front if lower <= energy + _LEAST_GAIN)
            lagging = runner.gates > min(_LAG * fewest + _HEAD_START, _RACE)
        if (lagging and len(runners) > 1) or (trial := next(runner.rest, None)) is None:
            runners = [other for other in runners if other is not runner]
        else:
            runner.trial, runner.gates = trial, gates_of(trial.excitations, reference)
    if held:
        yield held


def grow(
    start: Integrals, orbitals: Orbitals, overhead: float = _OVERHEADS[0], qubits: int = MAX_MODES
) -> Iterator[Trial]:
    """Yields ever better trials, the reference first, until no excitation gains anything."""
    pool, reference = pool_of(start.num_orbitals), reference_of(start.num_orbitals, start.particles)
    trial = relax(start, Trial(pool[:0], np.zeros(0), orbitals, 0.0))
    yield trial
    lowest, price, idle, removals = trial.energy, np.inf, 0, 0
    misjudged: dict[bytes, float] = {}
    while len(pool) and len(trial.angles) < MAX_EXCITATIONS and idle < _PATIENCE:
        if stop_requested():
            return
        changes = Changes(start, trial, _within(pool, trial.excitations, qubits, _batch(trial)))
        larger, worth = _extended(trial, changes, reference, overhead)
        if not worth:
            return
        price, smaller = min(price, worth), None
        # Late in a stall nothing is removed, or the same excitation could come and go for ever.
        if removals < len(trial.angles) and 2 * idle < _PATIENCE:
            smaller = _pruned(start, trial, changes, _PRUNING * price, overhead, misjudged)
        trial, removals = smaller or relax(start, larger), removals + (smaller is not None)
        idle += 1
        if trial.energy < lowest - _LEAST_GAIN:
            lowest, idle = trial.energy, 0
            yield trial


def _within(pool: Array, excitations: Array, qubits: int, more: int) -> Array:
    """The pool, or if ``more`` new flips could need too many qubits, the part that needs none."""
    basis: list[np.uint64] = []
    for flip in excitations[:, 0] | excitations[:, 1]:
        if rest := reduce(lambda word, vector: min(word, word ^ vector), basis, flip):
            basis.append(rest)
    if len(basis) + more <= qubits:
        return pool
    flips = pool[:, 0] | pool[:, 1]
    return pool[reduce(lambda words, vector: np.minimum(words, words ^ vector), basis, flips) == 0]


def _batch(trial: Trial) -> int:
    return min(1 + len(trial.angles) // _BATCH, MAX_EXCITATIONS - len(trial.angles))


def _extended(
    trial: Trial, changes: Changes, reference: np.uint64, overhead: float
) -> tuple[Trial, float]:
    """The trial with its best candidates put in, and the most that one gains for a gate."""
    old, candidates = trial.excitations, changes.candidates
    costs = np.maximum(least_insertion_costs(old, candidates, reference), 0) + overhead
    costs[_repeats(old, candidates)] = np.inf
    rough = two_level_gain(changes.overlaps, changes.weights, np.ones(1))[0]
    gains, angles = changes.gains(np.argmax(rough / costs, axis=1))
    hopes = np.where(gains > _LEAST_GAIN, gains / costs, 0)
    count = min(_batch(trial), len(candidates))
    spent = gates_of(old, reference)
    worths, places = np.zeros(len(candidates)), np.zeros(len(candidates), int)
    for _ in range(_EXACT_COSTS):
        c, place = divmod(int(np.argmax(hopes)), len(old) + 1)
        if hopes[c, place] <= np.sort(worths)[-count]:
            break
        cost = gates_of(np.insert(old, place, candidates[c], axis=0), reference) - spent
        if (worth := gains[c, place] / (max(cost, 0) + overhead)) > worths[c]:
            worths[c], places[c] = worth, place
        hopes[c, place] = 0
        hopes[c, hopes[c] <= worths[c]] = 0
    best = np.argsort(-worths, kind="stable")[:count]
    best = best[worths[best] > 0]
    larger = replace(
        trial,
        excitations=np.insert(old, places[best], candidates[best], axis=0),
        angles=np.insert(trial.angles, places[best], angles[best, places[best]]),
    )
    return larger, float(worths.max())


def _repeats(excitations: Array, candidates: Array) -> Array:
    """The places at which a candidate would only add to the angle of its own copy."""
    flips = excitations[:, 0] | excitations[:, 1]
    result = np.zeros((len(candidates), len(flips) + 1), bool)
    for c, k in np.argwhere((candidates[:, None] == excitations).all(axis=2)):
        walls = np.flatnonzero(flips & flips[k])
        low, high = walls[walls < k].max(initial=-1), walls[walls > k].min(initial=len(flips))
        result[c, low + 1 : high + 1] = True
    return result


def _pruned(
    start: Integrals,
    trial: Trial,
    changes: Changes,
    price: float,
    overhead: float,
    misjudged: dict[bytes, float],
) -> Trial | None:
    """The trial without its idlest excitation, if that earns less than the price for each gate.

    ``misjudged`` keeps the factor by which a loss was underrated, so that it is not tried again.
    """
    old, reference = trial.excitations, reference_of(start.num_orbitals, start.particles)
    rest = np.array([gates_of(np.delete(old, k, axis=0), reference) for k in range(len(old))])
    allowed = price * (np.maximum(gates_of(old, reference) - rest, 0) + overhead)
    losses = changes.losses()
    shares = losses * [misjudged.get(row.tobytes(), 1.0) for row in old] / allowed
    if shares[k := int(np.argmin(shares))] >= 1:
        return None
    smaller = relax(start, changes.without(k))
    if (loss := smaller.energy - trial.energy) < allowed[k]:
        return smaller
    misjudged[old[k].tobytes()] = loss / max(losses[k], 1e-12)
    return None
