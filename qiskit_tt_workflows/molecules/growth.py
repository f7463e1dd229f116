"""The path: trials of falling energy, each grown from the last by energy gained per gate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.sparse_states import links_of, reference_of, sweep_back, turn
from qiskit_tt_workflows.molecules.costs import gates_of, least_insertion_costs
from qiskit_tt_workflows.molecules.relaxation import Model, Trial, main_determinants, relax
from qiskit_tt_workflows.molecules.screening import Screen, pool_of, two_level_gain

MAX_EXCITATIONS = 600
_DOUBLES, _SINGLES = 24, 8
_IMAGES = 40
_LEAST_GAIN = 1e-8
_LEAST_COST = 1.0


def grow(start: Integrals) -> Iterator[Trial]:
    """Yields ever better trials, the reference first, until no excitation gains anything."""
    identity = tuple(np.eye(start.num_orbitals) for _ in start.one_body)
    trial = relax(start, Trial(np.zeros((0, 2), np.uint64), np.zeros(0), identity, 0.0), 1, 1.0)
    pool = pool_of(start.num_orbitals)
    yield trial
    while len(trial.angles) < MAX_EXCITATIONS and len(pool):
        larger = _extended(start, trial, pool)
        if larger is None:
            return
        trial = relax(start, larger, 25, 3e-4)
        yield trial


def _shortlist(model: Model, pool: Array) -> Array:
    screen, count = Screen(model), len(model.trial.angles)
    single = np.bitwise_count(pool[:, 0]) == 1
    doubles, singles = pool[~single], pool[single]
    early = np.max([screen.gains(singles, k) for k in {count * j // 6 for j in range(7)}], axis=0)
    ranked = ((doubles, screen.gains(doubles), _DOUBLES), (singles, early, _SINGLES))
    return np.concatenate(
        [rows[np.argsort(-gains, kind="stable")[:n]] for rows, gains, n in ranked]
    )


def _extended(start: Integrals, trial: Trial, pool: Array) -> Trial | None:
    states, amplitudes = main_determinants(start, trial)
    candidates = _shortlist(Model(start, trial, states), pool)
    ranked, images = states[np.argsort(-abs(amplitudes), kind="stable")], [states]
    for removed, added in candidates:
        seen = ranked & (removed | added)
        images.append(ranked[(seen == removed) | (seen == added)][:_IMAGES] ^ (removed | added))
    model = Model(start, trial, np.unique(np.concatenate(images)))
    state, probes = model.state(trial.angles), links_of(model.space.states, candidates)
    pushed = model.space.apply(model.tensors, state)
    energy = state @ pushed
    probed = sweep_back(model.links, trial.angles, state, pushed - energy * state, probes)[1]
    overlaps, weights = probed[..., 0], probed[..., 1]
    reference = reference_of(start.num_orbitals, start.particles)
    costs = (
        np.maximum(least_insertion_costs(trial.excitations, candidates, reference), 0) + _LEAST_COST
    )
    places = np.argmax(two_level_gain(overlaps, weights, np.ones(1))[0] / costs, axis=1)
    gaps = np.empty((len(candidates), 1))
    for c, place in enumerate(places):
        before, tangent = model.state(trial.angles, place), np.zeros(len(state))
        own = slice(probes.starts[c], probes.starts[c + 1])
        tangent[probes.targets[own]] = before[probes.sources[own]]
        tangent[probes.sources[own]] = -before[probes.targets[own]]
        turn(model.links, trial.angles, tangent, place, len(trial.angles))
        gaps[c] = (
            tangent @ model.space.apply(model.tensors, tangent) / max(weights[c, place], 1e-300)
            - energy
        )
    gains, angles = two_level_gain(overlaps, weights, gaps)
    hopes = np.where(gains > _LEAST_GAIN, gains / costs, 0)
    best, most, spent = None, 0.0, gates_of(trial.excitations, reference)
    for flat in np.argsort(-hopes.ravel(), kind="stable")[:200]:
        c, place = np.unravel_index(flat, hopes.shape)
        if hopes[c, place] <= most:
            break
        excitations = np.insert(trial.excitations, place, candidates[c], axis=0)
        worth = gains[c, place] / (max(gates_of(excitations, reference) - spent, 0) + _LEAST_COST)
        if worth > most:
            most = worth
            best = replace(
                trial,
                excitations=excitations,
                angles=np.insert(trial.angles, place, angles[c, place]),
            )
    return best
