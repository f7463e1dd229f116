"""Sharing the shots among states and bases, and the circuits among jobs.

A basis runs with all of its twins in the same jobs, so that drift between jobs cancels.
"""

import math
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation import jobs
from qiskit_tt_workflows.estimation.fit.readings import gather
from qiskit_tt_workflows.estimation.jobs import Block, Job
from qiskit_tt_workflows.estimation.planning.plan import Plan
from qiskit_tt_workflows.estimation.planning.template import QUARTET
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, FIRST_PROBE, REAL

_QUARTETS = 64
"""About how many quartets share the shots. More twirl better, and cost a simulator more."""
_TWIRLED_BASES = 48
"""The heaviest bases run as quartets. The others matter little, and run as single circuits."""
_FRAMES = 4
"""Quartets of gate frames. More average more coherent errors, and share fewer simulations."""
_LEVELS = 4.0 ** -np.arange(3)
"""Each job's shots for a circuit, relative to the first. More waste fewer shots on light bases."""
_PROBED_CELLS = 16
"""How many pairs of a probe and a basis run, besides those in the diagonal bases."""
_PROBE_SHARE = 0.1
"""A probe's shots, relative to the real state's in the same basis."""
_DIAGONAL_FLOOR = 0.03
"""The least share of the diagonal bases, which tell whether there is a signal at all."""
_PROBED_FLOOR = 0.05
"""The least share of a basis with free-fermion probes, relative to the heaviest basis."""
_PILOT_SHARE = 0.015
"""More shots in the pilot share the rest better, and leave fewer to share."""
_PILOT_BASES, _PILOT_LEAST = 24, 100
_PILOT_FLOOR = 0.2
"""A basis keeps this share of its modelled spread, in case the pilot missed its rare outcomes."""
_LEAST_SHOTS = 8
"""For one circuit. With fewer, its variance cannot be told."""
_SPARE_QUARTETS, _QUARTETS_PER_BASIS = 8, 3
"""A plan with few bases gets only this many quartets, which keeps a small job small."""
_DEMOTION = 0.6
"""A basis that wants less than this share of a job's shots goes to the next, lighter job."""


class Cell(NamedTuple):
    """A state in a basis: how many blocks it gets, of how many circuits, and at which level."""

    state: int
    basis: int
    blocks: int
    size: int
    level: int


def model_spreads(plan: Plan) -> tuple[list[Array], Array]:
    """Each basis's weights and its standard deviation for one shot, before any is taken."""
    shares = plan.sharing.best_shares(plan.terms.coefficients)
    weights = plan.sharing.weights(plan.terms.coefficients, shares)
    return weights, plan.sharing.spreads(weights)


def least_shots(plan: Plan) -> int:
    """The fewest shots with which every circuit gets enough."""
    probes = max(0, len(plan.angles) - FIRST_PROBE)
    states = 1 + plan.anchored + probes * plan.diagonal
    extra = min(_PROBED_CELLS, probes * int(np.sum(~plan.diagonal)))
    return QUARTET * _LEAST_SHOTS * (int(states.sum()) + extra)


def pilot_jobs(plan: Plan, spreads: Array, shots: int, random: np.random.Generator) -> list[Job]:
    """The real state in the heaviest bases, or no job if the shots are too few to be worth it."""
    chosen = np.argsort(-spreads, kind="stable")[:_PILOT_BASES]
    chosen = chosen[: max(1, jobs.most_circuits(plan.template.circuit))]
    each = min(int(_PILOT_SHARE * shots), jobs.MAX_EXECUTIONS) // len(chosen)
    spare = shots - each * len(chosen) >= least_shots(plan)
    if "pilot" in plan.without or each < _PILOT_LEAST or len(chosen) < 2 or not spare:
        return []
    blocks = [Block(REAL, int(basis), 0, 0, _flips(plan, random)) for basis in chosen]
    return [Job(blocks, each, pilot=True)]


def seen_spreads(plan: Plan, weights: list[Array], modelled: Array, pilots: list[Job]) -> Array:
    """Each basis's standard deviation for one shot: as a finished pilot saw it, or as modelled."""
    spreads = modelled.copy()
    for (_, basis), own in gather(plan, (j for j in pilots if j.samples is not None)).items():
        variance = own.shots * sum(own.variance(own.influence(w)) for w in weights[basis].T)
        spreads[basis] = max(math.sqrt(variance), _PILOT_FLOOR * modelled[basis])
    return spreads


def main_jobs(
    plan: Plan, weights: list[Array], spreads: Array, shots: int, random: np.random.Generator
) -> list[Job]:
    """Jobs within Runtime's limits that spend at most ``shots``, by the bases' ``spreads``."""
    shares = spreads / spreads.sum() if spreads.any() else np.ones(len(spreads))
    shares = np.maximum(shares, plan.diagonal * _DIAGONAL_FLOOR / plan.diagonal.sum())
    probed = _probed(plan, weights)
    for basis in {basis for _, basis in probed} if plan.free else ():
        shares[basis] = max(shares[basis], _PROBED_FLOOR * shares.max())
    quartets = min(_QUARTETS, _SPARE_QUARTETS + _QUARTETS_PER_BASIS * len(plan.bases))
    for count, depth in [(quartets, 3), (quartets, 2), (quartets, 1), (quartets // 4, 1), (0, 1)]:
        cells = _cells(plan, shares, probed, count, depth)
        unit = shots / sum(cell.blocks * cell.size * _LEVELS[cell.level] for cell in cells)
        if unit * _LEVELS[depth - 1] >= _LEAST_SHOTS:
            break
    frames, result = random.integers(1 << 62, size=_FRAMES).tolist(), []
    for level in sorted({cell.level for cell in cells}):
        own, each = [cell for cell in cells if cell.level == level], int(unit * _LEVELS[level])
        repeats = math.ceil(each / (jobs.MAX_EXECUTIONS // sum(c.blocks * c.size for c in own)))
        for _ in range(repeats):
            result += _packed(plan, _groups(plan, own, frames, random), each // repeats)
    return result


def _probed(plan: Plan, weights: list[Array]) -> set[tuple[int, int]]:
    """The probes in each basis: all in the diagonal ones, and elsewhere those that show most."""
    scores, probes = {}, range(FIRST_PROBE, len(plan.angles))
    for state in probes:
        angles = plan.angles[state]
        enlarged = np.linalg.norm(angles) / np.linalg.norm(plan.angles[REAL][angles != 0])
        change = (plan.values[state] - plan.baseline) / (1 if plan.far else enlarged)
        for basis in np.flatnonzero(~plan.diagonal).tolist():
            members = plan.sharing.members[basis]
            sums = np.zeros((plan.terms.classes.max() + 1, weights[basis].shape[1]))
            np.add.at(sums, plan.terms.classes[members], change[members, None] * weights[basis])
            # Among free fermions, terms of no operator can stand in for those that no probe moves.
            stand_ins = plan.free * float(np.linalg.norm(change[members]))
            if any(score := (round(float(np.linalg.norm(sums)), 12), round(stand_ins, 9))):
                scores[state, basis] = score
    best = sorted(scores, key=scores.__getitem__, reverse=True)[:_PROBED_CELLS]
    return {*best, *((state, int(b)) for state in probes for b in np.flatnonzero(plan.diagonal))}


def _cells(
    plan: Plan, shares: Array, probed: set[tuple[int, int]], quartets: int, depth: int
) -> list[Cell]:
    total = float(shares @ (1 + plan.anchored)) + _PROBE_SHARE * sum(shares[b] for _, b in probed)
    heavy = {*np.argsort(-shares, kind="stable")[:_TWIRLED_BASES], *(b for _, b in probed)}
    cells = []
    for basis, share in enumerate(shares):
        size = QUARTET if basis in heavy or plan.diagonal[basis] else 1
        wanted = share / total * quartets * QUARTET / size
        level = int(np.sum(wanted < _DEMOTION * _LEVELS[: depth - 1]))
        wanted /= _LEVELS[level]
        for state in range(len(plan.angles)):
            if state == REAL or (state == ANCHOR and plan.anchored[basis]):
                cells.append(Cell(state, basis, max(1, round(wanted)), size, level))
            elif (state, basis) in probed:
                cells.append(Cell(state, basis, max(1, round(_PROBE_SHARE * wanted)), size, level))
    return cells


def _groups(
    plan: Plan, cells: list[Cell], frames: list[int], random: np.random.Generator
) -> list[list[Block]]:
    """Blocks in a random order. Those of one group share their frames and run side by side."""
    groups: dict[tuple[int, int], list[Block]] = {}
    starts = random.integers(len(frames), size=len(plan.bases))
    for state, basis, blocks, size, _ in cells:
        for k in range(blocks):
            if group := groups.setdefault((basis, k), []):
                block = group[0]._replace(state=state)
            else:
                member = -1 if size == QUARTET else int(random.integers(QUARTET))
                frame = frames[(starts[basis] + k) % len(frames)]
                block = Block(state, basis, frame, member, _flips(plan, random))
            if state >= FIRST_PROBE:
                block = block._replace(frame=frames[state % len(frames)])
            group.append(block)
    listed = list(groups.values())
    return [listed[k] for k in random.permutation(len(listed))]


def _packed(plan: Plan, groups: list[list[Block]], shots: int) -> list[Job]:
    """The groups in as few jobs as the limits on a job's size allow."""
    limit, result = jobs.most_circuits(plan.template.circuit), [Job([], shots)]
    for group in groups:
        if result[-1].blocks and result[-1].circuits + sum(b.size for b in group) > limit:
            result.append(Job([], shots))
        result[-1].blocks += group
    return result


def _flips(plan: Plan, random: np.random.Generator) -> tuple[int, ...]:
    masks = random.choice([1, 2, 3, 5, 6, 7], len(plan.qubits))
    return tuple((masks * ("readout_twirl" not in plan.without)).tolist())
