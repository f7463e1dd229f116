"""The jobs of a state that twins calibrate.

Heavy bases need thousands of times the shots of light ones, but all circuits of a job have the same
shots. So there are up to three *levels* of jobs, each with a quarter of the last one's shots.
"""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.circuits.twirl import QUARTET
from qiskit_tt_workflows.estimation.jobs import ALL_MEMBERS, Job, JobBlock
from qiskit_tt_workflows.estimation.planning.bases import modelled_spreads
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan, SeriesPoint
from qiskit_tt_workflows.estimation.scheduling import packing
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, FIRST_PROBE, REAL

_QUARTETS = 64
"""About how many quartets share the shots. More twirl better, and cost a simulator more."""
_QUARTETS_A_BASIS = 3
"""A plan with few bases gets only this many for each, which keeps a small job small."""
_SPARE_QUARTETS = 8
"""And this many more."""
_TWIRLED_BASES = 48
"""The heaviest bases run as quartets. The others matter little, and run as single circuits."""
_TWIRLS = 8
"""Quartets of gate twirls. More average coherent errors better and show their scatter better, and
cost a simulator more."""
_LEVELS = (1, 1 / 4, 1 / 16)
"""Each level's shots for a circuit. More levels waste fewer shots on light bases, in more jobs."""
_DEMOTION = 0.6
"""A basis that wants less than this share of a level's shots goes to the next."""
_PROBED_CELLS = 16
"""How many pairs of a probe and a basis run, besides those in the diagonal bases."""
_PROBE_SHARE = 0.1
"""A probe's shots, relative to the real state's in the same basis."""
_DIAGONAL_FLOOR = 0.03
"""The least share of the diagonal bases, which tell whether there is a signal at all."""
_PROBED_FLOOR = 0.05
"""The least share of a basis with free-fermion probes, relative to the heaviest basis."""
_NEAR_COHERENCE = 0.95
"""For ``modelled_spreads``, near the reference state."""
FAR_COHERENCE = 0.3
"""The same for a quench, which is far from it, so that the model counts for less."""


class _Allotment(NamedTuple):
    """A state in a basis: how many blocks it gets, of how many circuits, and at which level."""

    state: int
    basis: int
    blocks: int
    size: int
    level: int


def least_shots(plan: EstimatePlan, point: SeriesPoint) -> int:
    """The fewest shots with which every circuit of a point gets enough."""
    probes = max(0, len(point.angles) - FIRST_PROBE)
    cells = len(plan.bases) + int(plan.anchored(point).sum()) + probes * int(plan.diagonal.sum())
    cells += min(_PROBED_CELLS, probes * int(np.sum(~plan.diagonal)))
    return QUARTET * packing.LEAST_SHOTS * cells


def twin_jobs(plan: EstimatePlan, index: int, shots: int, random: np.random.Generator) -> list[Job]:
    """Jobs that spend at most ``shots`` on the point with this index."""
    point = plan.points[index]
    probed = _probed_cells(plan, point)
    shares = _basis_shares(plan, point, probed)
    most = min(_QUARTETS, _SPARE_QUARTETS + _QUARTETS_A_BASIS * len(plan.bases))
    # With few shots, give up levels and then quartets until each circuit has enough.
    for quartets, num_levels in [(most, 3), (most, 2), (most, 1), (most // 4, 1), (0, 1)]:
        allotments = _allot(plan, point, shares, probed, quartets, num_levels)
        top_shots = shots / sum(a.blocks * a.size * _LEVELS[a.level] for a in allotments)
        if top_shots * _LEVELS[num_levels - 1] >= packing.LEAST_SHOTS:
            break
    seeds = packing.draw_seeds(_TWIRLS, random)
    jobs = []
    for level in sorted({allotment.level for allotment in allotments}):
        own = [allotment for allotment in allotments if allotment.level == level]
        groups = _groups(plan, index, own, seeds, random)
        jobs += packing.pack(plan, groups, int(top_shots * _LEVELS[level]))
    return jobs


def _basis_shares(plan: EstimatePlan, point: SeriesPoint, probed: set[tuple[int, int]]) -> Array:
    """Each basis's share of the real state's shots. In proportion to the spreads is best."""
    coherence = FAR_COHERENCE if point.free else _NEAR_COHERENCE
    spreads = modelled_spreads(plan.terms, plan.members, coherence)
    shares = spreads / spreads.sum() if spreads.any() else np.ones(len(spreads))
    shares = np.maximum(shares, np.where(plan.diagonal, _DIAGONAL_FLOOR / plan.diagonal.sum(), 0))
    if point.free:
        for basis in {basis for _, basis in probed}:
            shares[basis] = max(shares[basis], _PROBED_FLOOR * shares.max())
    return shares


def _probed_cells(plan: EstimatePlan, point: SeriesPoint) -> set[tuple[int, int]]:
    """The (probe, basis) that run: all in the diagonal bases, elsewhere those that show most."""
    probes = range(FIRST_PROBE, len(point.angles))
    coefficients = plan.terms.coefficients / plan.terms.units().max()
    baseline = plan.baseline(point)
    turns = point.angles * point.norms
    scores = {}
    for state in probes:
        change = point.values[state] - baseline
        if not point.far:  # Count what the real state shows of it, not what the probe enlarges.
            change *= np.linalg.norm(turns[REAL][turns[state] != 0]) / np.linalg.norm(turns[state])
        for basis in np.flatnonzero(~plan.diagonal).tolist():
            members = plan.members[basis]
            classes = np.unique(plan.terms.classes[members], return_inverse=True)[1]
            by_class = np.zeros((len(members), coefficients.shape[1]))
            np.add.at(by_class, classes, change[members, None] * coefficients[members])
            score = round(float(np.linalg.norm(by_class)), 12)
            if score:
                scores[state, basis] = score
    best = sorted(scores, key=scores.__getitem__, reverse=True)[:_PROBED_CELLS]
    diagonal = np.flatnonzero(plan.diagonal).tolist()
    return {*best, *((state, basis) for state in probes for basis in diagonal)}


def _allot(
    plan: EstimatePlan,
    point: SeriesPoint,
    shares: Array,
    probed: set[tuple[int, int]],
    quartets: int,
    num_levels: int,
) -> list[_Allotment]:
    """Rounds each state's share of each basis to whole blocks, about so many quartets in all."""
    anchored = plan.anchored(point)
    total = shares.sum() + shares[anchored].sum()
    total += _PROBE_SHARE * sum(shares[basis] for _, basis in probed)
    heavy = set(np.argsort(-shares, kind="stable")[:_TWIRLED_BASES])
    heavy.update(basis for _, basis in probed)
    allotments = []
    for basis, share in enumerate(shares):
        size = QUARTET if basis in heavy or plan.diagonal[basis] else 1
        wanted = share / total * quartets * QUARTET / size
        level = 0
        while level < num_levels - 1 and wanted < _DEMOTION * _LEVELS[level]:
            level += 1
        for state in range(len(point.angles)):
            if state == REAL or (state == ANCHOR and anchored[basis]):
                blocks = wanted / _LEVELS[level]
            elif (state, basis) in probed:
                blocks = _PROBE_SHARE * wanted / _LEVELS[level]
            else:
                continue
            allotments.append(_Allotment(state, basis, max(1, round(blocks)), size, level))
    return allotments


def _groups(
    plan: EstimatePlan,
    point: int,
    allotments: list[_Allotment],
    seeds: list[int],
    random: np.random.Generator,
) -> list[packing.Group]:
    """Groups in a random order. In each, the twins run in the basis and twirl of the real state.

    A probe keeps to one twirl of the gates, since each further one costs a simulator a state.
    """
    groups: dict[tuple[int, int], packing.Group] = {}
    first_seeds = random.integers(len(seeds), size=len(plan.bases))
    for state, basis, blocks, size, _ in allotments:
        for k in range(blocks):
            group = groups.setdefault((basis, k), [])
            if group:
                block = group[0]._replace(state=state)
            else:
                block = JobBlock(
                    state=state,
                    basis=basis,
                    twirl=seeds[(first_seeds[basis] + k) % len(seeds)],
                    member=ALL_MEMBERS if size == QUARTET else int(random.integers(QUARTET)),
                    flips=packing.draw_flips(plan, random),
                    point=point,
                )
            if state >= FIRST_PROBE:
                block = block._replace(twirl=seeds[state % len(seeds)])
            group.append(block)
    listed = list(groups.values())
    return [listed[k] for k in random.permutation(len(listed))]
