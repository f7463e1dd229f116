"""The jobs of a series whose noise is amplified by folding, and extrapolated.

All circuits get the same shots, so that the whole series can share jobs. A basis, a fold or the
twin gets its share of the shots by its number of quartets, each of which has a twirl of its own.

A *point* is one time of the series. A *fold* is how many times the circuit's noise is there. A
*quartet* is four Pauli dressings of the circuit whose coherent errors cancel. The *twin*, or
``ANCHOR``, has the same gates at angles with a known result. The *heaviest* basis is the one that
deserves the most shots.
"""

import math

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.circuits.twirl import QUARTET
from qiskit_tt_workflows.estimation.jobs import ALL_MEMBERS, READOUT_FOLD, Job, JobBlock, Setting
from qiskit_tt_workflows.estimation.planning.bases import modelled_spreads
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.planning.rates import expected_decay
from qiskit_tt_workflows.estimation.scheduling import packing
from qiskit_tt_workflows.estimation.scheduling.twins import FAR_COHERENCE
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, REAL

_SHALLOW_QUARTETS = {(REAL, 1): 9, (REAL, 3): 6, (REAL, 5): 3, (ANCHOR, 1): 1, (ANCHOR, 3): 1}
"""The quartets of each (state, fold) in the heaviest basis of a point with little noise. The twin
only checks the extrapolation, so it gets few. More quartets average coherent errors better and show
their scatter better, and make larger jobs and slower simulations."""
_DEEP_QUARTETS = {(REAL, 1): 8, (REAL, 2): 6, (REAL, 3): 4, (ANCHOR, 1): 1, (ANCHOR, 3): 1}
"""The same for a point with much noise, of which high folds would leave nothing."""
_DEEP_RATE = 0.25
"""A point counts as deep if its forecast decay rate is above this. Higher keeps the fold 5 for
noisier points, which shows the curvature better, and spends shots where little signal is left."""
_MOST_READOUT_QUARTETS = 4
"""Each point adds a quartet that calibrates the readings, up to this many. All points use them."""
_TYPICAL_SHOTS = 200_000
"""With these shots a point gets the quartets above. They grow as the fourth root of the shots."""
_SCALE_RANGE = (0.5, 2.0)
"""The least and the most by which that multiplies them."""
_TWINNED_BASES = 4
"""The twin runs in this many of the heaviest bases, besides the diagonal ones. More check more
terms, and take shots from the real state."""
_DIAGONAL_FLOOR = 0.2
"""The least share of a diagonal basis, relative to the heaviest. They show the decay best."""

_Counts = dict[Setting, int]
"""The quartets of each setting of one point."""


def least_shots(plan: EstimatePlan) -> int:
    """The fewest shots with which every circuit of the series gets enough."""
    counts = _quartet_counts(plan, _basis_shares(plan), _DEEP_QUARTETS, scale=0)
    return QUARTET * packing.LEAST_SHOTS * (len(plan.points) * sum(counts.values()) + 1)


def folded_jobs(
    plan: EstimatePlan, shots: int, random: np.random.Generator, noise: DeviceNoise | None
) -> list[Job]:
    """Jobs that spend at most ``shots``, evenly over the points. ``noise`` chooses the folds."""
    num_points = len(plan.points)
    shares = _basis_shares(plan)
    designs = [
        _DEEP_QUARTETS if expected_decay(plan, k, noise).rate > _DEEP_RATE else _SHALLOW_QUARTETS
        for k in range(num_points)
    ]
    wanted = float(np.clip((shots / num_points / _TYPICAL_SHOTS) ** 0.25, *_SCALE_RANGE))
    # With few shots, give up quartets until each circuit has enough.
    for scale in (wanted, wanted / 2, 0):
        counts = [_quartet_counts(plan, shares, design, scale) for design in designs]
        readouts = max(1, round(scale * min(num_points, _MOST_READOUT_QUARTETS)))
        each = shots // (QUARTET * (sum(sum(own.values()) for own in counts) + readouts))
        if each >= packing.LEAST_SHOTS:
            break
    # The readings are calibrated at even distances through the series, which averages their drift.
    readout_points = [k * num_points // readouts for k in range(readouts)]
    readout = Setting(state=REAL, basis=0, fold=READOUT_FOLD)
    groups = []
    for point, own_counts in enumerate(counts):
        for _ in range(readout_points.count(point)):
            groups.append([_block(plan, point, readout, seed=0, random=random)])
        groups += _point_groups(plan, point, own_counts, random)
    return packing.pack(plan, groups, each)


def _basis_shares(plan: EstimatePlan) -> Array:
    """Each basis's shots, relative to the heaviest."""
    spreads = modelled_spreads(plan.terms, plan.members, FAR_COHERENCE)
    shares = spreads / spreads.max() if spreads.any() else np.ones(len(spreads))
    return np.maximum(shares, np.where(plan.diagonal, _DIAGONAL_FLOOR, 0))


def _quartet_counts(
    plan: EstimatePlan, shares: Array, design: dict[tuple[int, int], int], scale: float
) -> _Counts:
    """Each setting that runs has at least one quartet, and the fold 2 as many for either half."""
    twinned = set(np.argsort(-shares, kind="stable")[:_TWINNED_BASES])
    counts = {}
    for (state, fold), quartets in design.items():
        step = 2 if fold == 2 else 1
        for basis, share in enumerate(shares):
            if state == REAL or basis in twinned or plan.diagonal[basis]:
                steps = max(1, math.floor(quartets * scale * share / step + 0.5))
                counts[Setting(state=state, basis=basis, fold=fold)] = step * steps
    return counts


def _point_groups(
    plan: EstimatePlan, point: int, counts: _Counts, random: np.random.Generator
) -> list[packing.Group]:
    """Groups that each hold one state and basis at every fold, in the proportions of the whole.

    The bases share their twirls of the gates, since a simulator then needs each state only once.
    """
    most = max(counts.values())
    cells = dict.fromkeys((setting.state, setting.fold) for setting in counts)
    seeds = {cell: packing.draw_seeds(most, random) for cell in cells}
    num_groups: dict[tuple[int, int], int] = {}
    for (state, basis, _), count in counts.items():
        num_groups[state, basis] = min(count, num_groups.get((state, basis), count))
    groups: dict[tuple[int, int, int], packing.Group] = {}
    for setting, count in counts.items():
        state, basis, fold = setting
        for k in range(count):
            block = _block(plan, point, setting, seed=seeds[state, fold][k], random=random)
            if fold == 2:
                block = block._replace(half=k % 2)
            groups.setdefault((k % num_groups[state, basis], state, basis), []).append(block)
    return [groups[key] for key in sorted(groups)]


def _block(
    plan: EstimatePlan, point: int, setting: Setting, *, seed: int, random: np.random.Generator
) -> JobBlock:
    return JobBlock(
        state=setting.state,
        basis=setting.basis,
        twirl=seed,
        member=ALL_MEMBERS,
        flips=packing.draw_flips(plan, random),
        point=point,
        fold=setting.fold,
    )
