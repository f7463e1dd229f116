"""Growing a trial by energy gained per gate, and dropping excitations that no longer pay.

An excitation's *worth* is the energy that it gains, over the gates that it costs. Energies are in
the problem's ``energy_unit``, and gates are those of the model in ``costs``.
"""

from collections.abc import Iterator
from dataclasses import replace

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
LEAST_GAIN = 2e-8
"""A step that gains less energy is not worth its gates."""
OVERHEADS = (2.0, 6.0)
"""Gates added to each modelled cost, so that trifles which seem free are not favoured. Neither is
better throughout, so each has its chains: that lowers the error by a tenth, in twice the time."""
_PATIENCE = 12
"""A chain ends after this many steps in a row with no new lowest energy."""
_PRUNING = 0.95
"""An excitation goes if it earns less than this share of what a new one would. Above 1 the
trials are a little better, in twice the time."""
_BATCH = 60
"""A step adds one more excitation for each this many that there are, to bound the time."""
_EXACT_COSTS = 100
"""The most places at which a step works out what a candidate does to later controls."""
_NO_LOSS = 1e-12
"""Stands for a foreseen loss of 0 in a denominator."""


def grow(
    start: Integrals, orbitals: Orbitals, overhead: float = OVERHEADS[0], qubits: int = MAX_MODES
) -> Iterator[Trial]:
    """A *chain*: ever better trials, the reference first, until no excitation gains anything.

    Args:
        start: The Hamiltonian.
        orbitals: The first trial's orbitals.
        overhead: One of ``OVERHEADS``.
        qubits: The most that a trial's circuit may need.
    """
    pool = pool_of(start.num_orbitals)
    reference = reference_of(start.num_orbitals, start.particles)
    trial = relax(
        start, Trial(excitations=pool[:0], angles=np.zeros(0), orbitals=orbitals, energy=0)
    )
    yield trial
    lowest_energy = trial.energy
    price = np.inf  # The least worth that was accepted so far.
    idle_steps = 0
    removals = 0
    misjudged: dict[bytes, float] = {}
    while len(pool) and len(trial.angles) < MAX_EXCITATIONS and idle_steps < _PATIENCE:
        if stop_requested():
            return
        changes = Changes(start, trial, _pool_that_fits(pool, trial, qubits))
        larger, worth = _extended(trial, changes, reference, overhead)
        if not worth:
            return
        price = min(price, worth)
        smaller = None
        # Late in a stall nothing is removed, or the same excitation could come and go for ever.
        if removals < len(trial.angles) and 2 * idle_steps < _PATIENCE:
            smaller = _pruned(
                start,
                trial,
                changes,
                price=_PRUNING * price,
                overhead=overhead,
                misjudged=misjudged,
            )
        if smaller is None:
            trial = relax(start, larger)
        else:
            trial = smaller
            removals += 1
        idle_steps += 1
        if trial.energy < lowest_energy - LEAST_GAIN:
            lowest_energy = trial.energy
            idle_steps = 0
            yield trial


def _batch(trial: Trial) -> int:
    """How many excitations the next step may add."""
    count = len(trial.angles)
    return min(1 + count // _BATCH, MAX_EXCITATIONS - count)


def _pool_that_fits(pool: Array, trial: Trial, qubits: int) -> Array:
    """The pool, or if the next step could need too many qubits, the part that needs no new one.

    The circuit needs one qubit for each excitation that is not a product of earlier ones.
    """
    basis: list[Array] = []
    for flip in trial.excitations[:, 0] | trial.excitations[:, 1]:
        if rest := _reduced(flip, basis):
            basis.append(rest)
    if len(basis) + _batch(trial) <= qubits:
        return pool
    return pool[_reduced(pool[:, 0] | pool[:, 1], basis) == 0]


def _reduced(flips: Array, basis: list[Array]) -> Array:
    """What Gaussian elimination over GF(2) leaves of each flip. It is 0 in the basis's span."""
    for vector in basis:
        flips = np.minimum(flips, flips ^ vector)
    return flips


def _extended(
    trial: Trial, changes: Changes, reference: np.uint64, overhead: float
) -> tuple[Trial, float]:
    """The trial with its best candidates put in, and the greatest worth among them."""
    candidates = changes.candidates
    # These arrays have the shape (candidates, places).
    least_costs = least_insertion_costs(trial.excitations, candidates, reference)
    least_costs = np.maximum(least_costs, 0) + overhead
    least_costs[_repeats(trial.excitations, candidates)] = np.inf
    rough_gains, _ = two_level_gain(changes.overlaps, changes.weights, gap=np.ones(1))
    gains, angles = changes.gains(np.argmax(rough_gains / least_costs, axis=1))
    hopes = np.where(gains > LEAST_GAIN, gains / least_costs, 0)

    # A hope bounds a worth from above, so exact costs are needed only while one could still win.
    count = min(_batch(trial), len(candidates))
    spent = gates_of(trial.excitations, reference)
    worths = np.zeros(len(candidates))
    places = np.zeros(len(candidates), int)
    for _ in range(_EXACT_COSTS):
        k, place = divmod(int(np.argmax(hopes)), hopes.shape[1])
        if hopes[k, place] <= np.sort(worths)[-count]:
            break
        longer = np.insert(trial.excitations, place, candidates[k], axis=0)
        worth = gains[k, place] / (max(gates_of(longer, reference) - spent, 0) + overhead)
        if worth > worths[k]:
            worths[k] = worth
            places[k] = place
        hopes[k, place] = 0
        hopes[k, hopes[k] <= worths[k]] = 0

    best = np.argsort(-worths, kind="stable")[:count]
    best = best[worths[best] > 0]
    larger = replace(
        trial,
        excitations=np.insert(trial.excitations, places[best], candidates[best], axis=0),
        angles=np.insert(trial.angles, places[best], angles[best, places[best]]),
    )
    return larger, float(worths.max())


def _repeats(excitations: Array, candidates: Array) -> Array:
    """The places at which a candidate would only add to the angle of its own copy."""
    flips = excitations[:, 0] | excitations[:, 1]
    is_repeat = np.zeros((len(candidates), len(flips) + 1), bool)
    for candidate, copy in np.argwhere((candidates[:, None] == excitations).all(axis=2)):
        # It commutes with all that lies between the nearest excitations that share a mode.
        sharing = np.flatnonzero(flips & flips[copy])
        before = sharing[sharing < copy].max(initial=-1)
        after = sharing[sharing > copy].min(initial=len(flips))
        is_repeat[candidate, before + 1 : after + 1] = True
    return is_repeat


def _pruned(
    start: Integrals,
    trial: Trial,
    changes: Changes,
    *,
    price: float,
    overhead: float,
    misjudged: dict[bytes, float],
) -> Trial | None:
    """The trial without its idlest excitation, if that one's worth is below the price.

    ``misjudged`` keeps the factor by which a loss was underrated, so that it is not tried again.
    """
    excitations = trial.excitations
    reference = reference_of(start.num_orbitals, start.particles)
    gates_without = np.array(
        [gates_of(np.delete(excitations, k, axis=0), reference) for k in range(len(excitations))]
    )
    saved_gates = np.maximum(gates_of(excitations, reference) - gates_without, 0)
    allowed_losses = price * (saved_gates + overhead)
    foreseen_losses = changes.losses()
    corrections = [misjudged.get(row.tobytes(), 1.0) for row in excitations]
    shares = foreseen_losses * corrections / allowed_losses
    idlest = int(np.argmin(shares))
    if shares[idlest] >= 1:
        return None
    smaller = relax(start, changes.without(idlest))
    loss = smaller.energy - trial.energy
    if loss < allowed_losses[idlest]:
        return smaller
    misjudged[excitations[idlest].tobytes()] = loss / max(foreseen_losses[idlest], _NO_LOSS)
    return None
