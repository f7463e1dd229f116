"""The plan that a frame search starts from, and the random changes that a portfolio tries on it.

A *plan* holds all that steers one beam: the placement, the weights of the score, and the window of
strings that the score sees. The weights here were fitted by an evolution strategy, on random
excitations and Majorana products and on the Hamiltonians of small molecules, for heavy-hex, grids
and all-to-all coupling.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.costs import TABLE_BITS
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.search import BeamPlan, SearchTask
from transpiler_passes.frame_search.weights import Score
from transpiler_passes.steps.replay import WINDOW

_DEPTH_PRICES = {"balanced": 0.14, "gates": 0.03, "depth": 1.0, "error": 0.2}
"""The price of a layer for each objective. Near 0.2, 1% more gates buy 4% less depth."""
_FREE_DEPTH_FACTOR = 3.5
"""The factor on that price for strings in any order, whose score has larger weights."""

_MOST_FREE_STEERING = 4
"""For those, a price beyond this multiple of the balanced one adds gates and saves no depth."""

_FOR_RUNS = Score(
    decay=0.785,
    bonus=1.4,
    bonus_share=0.091,
    wait=0.45,
    sorting=7.0,
    floor=0.07,
    paired=16,
    pair=0.155,
    pair_decay=0.967,
    pair_far=0.55,
    trust=0.52,
    horizon=10,
)
"""For ordered strings that come in runs that commute, like an excitation's."""
_FOR_CLASHES = Score(
    decay=0.727,
    bonus=2.1,
    bonus_share=0.127,
    wait=0.45,
    sorting=9.0,
    floor=0.05,
    paired=12,
    pair=0.24,
    pair_decay=0.85,
    pair_far=1.25,
    trust=0.47,
    horizon=6,
)
"""For ordered strings that anticommute at random."""
_CLASH_SHARES = (0.15, 0.3)
"""The share of a string's neighbours that anticommute with it, at which each of the two is best."""
_NEIGHBOURS = 4
"""The strings after each one that count as its neighbours."""

_IN_ORDER = BeamPlan(placement=(), reach=96, patience=0.12)
_ANY_ORDER = BeamPlan(
    placement=(),
    score=Score(
        decay=0.92,
        bonus=3.0,
        bonus_share=0.064,
        wait=0.25,
        sorting=140.0,
        floor=0.075,
        paired=16,
        pair=0.33,
        pair_decay=0.897,
        trust=0.75,
        horizon=9,
    ),
    window=WINDOW,
    reach=4096,
    patience=3e-4,
    stretch=23,
)
"""With nothing to wait for, it pays to keep the cheapest of all strings in a wide window."""
_SHORT_REACH = 192
"""The most strings that compete for the window where each needs a Steiner tree, or a count of
those that block it. More find cheaper strings, in quadratic time."""

_DIAGONAL_TAIL = {"tail_weight": 2.0, "tail_decay": 0.35, "tail_exponent": 1.4}
"""A frame is soon made diagonal, so that hardly counts until the last strings."""
_UNITARY_TAIL = {"tail_weight": 0.5, "tail_decay": 0.6, "tail_exponent": 0.7}
"""Undoing a whole frame takes three tail rows a qubit. Heavier ones stall the last strings."""
_UNITARY_BONUS = 0.7
"""What an emitted string earns on top, which has to outweigh that tail."""

_SAMPLE = 100
"""Strings that are looked at, to tell what kind a task has."""
_EASY_COST = 6
"""Up to this mean ladder cost of a string, the plans above are best as they are."""
_HARD_COST = 16
"""From this mean cost on, the steepest plans are best."""
_STEEPEST_IN_ORDER = 0.4
_STEEPEST_ANY_ORDER = 0.93
"""The ``amount`` of ``_steeper`` for the hardest strings."""
_ALL_TO_ALL_SHARE = 0.3
"""With no detours to make, only this share of that steepness is needed."""
_SHARE_POWER = 0.73
"""The bonus's share of the score grows with this power of the factor by which the view shortens."""
_WINDOW_POWER = 0.8
"""For strings in any order, the window shrinks with this power of it."""
_MAX_BONUS_SHARE = 0.5
"""More would only be greedy, and could overflow a score."""

_MOST_EXCHANGES = 4
"""How far a near placement lies from the best so far. More than half of them lie that far."""
_PLACEMENT_CHANCE = 0.6
_DIAGONAL_CHANCE = 0.1
_STEEPNESS_CHANCE = 0.3
"""What a change tries, each if the ones before it did not. The placement matters most."""
_BOLD_STEEPNESS = 0.5
_MILD_STEEPNESS = 0.25
"""The standard deviations of the ``amount`` by which a change makes a plan steeper."""
_MILD_SHARE = 0.4
"""A mild change of a weight has this share of a bold one's spread."""
_FEWEST_IN_WINDOW = 6
"""A smaller window sees too little to share gates between strings."""


def first_plan(task: SearchTask, graph: DeviceGraph, objective: str) -> BeamPlan:
    """The plan for strings on a graph's qubits, with each qubit where it is."""
    any_order = _is_mostly_free(task)
    plan = _ANY_ORDER if any_order else _IN_ORDER._replace(score=_ordered_score(task.strings))
    if not task.is_free or graph.num_qubits > TABLE_BITS:
        plan = plan._replace(reach=min(plan.reach, _SHORT_REACH))

    depth_price = _DEPTH_PRICES[objective]
    if any_order:
        depth_price *= _FREE_DEPTH_FACTOR
    score = plan.score._replace(depth=depth_price)
    if task.ending is Ending.DIAGONAL:
        score = score._replace(**_DIAGONAL_TAIL)
    elif task.ending in (Ending.PERMUTED, Ending.IDENTITY):
        score = score._replace(bonus=score.bonus + _UNITARY_BONUS, **_UNITARY_TAIL)

    plan = plan._replace(placement=tuple(range(graph.num_qubits)), score=score)
    steepest = _STEEPEST_ANY_ORDER if any_order else _STEEPEST_IN_ORDER
    return _steeper(plan, amount=_hardness(task.strings, graph) * steepest)


def steered(plan: BeamPlan, objective: str) -> BeamPlan:
    """A plan that was found for the objective "balanced", with another's price for a layer."""
    factor = _DEPTH_PRICES[objective] / _DEPTH_PRICES["balanced"]
    if _takes_any_order(plan):
        factor = min(factor, _MOST_FREE_STEERING)
    depth_price = plan.score.depth * factor
    return plan._replace(score=plan.score._replace(depth=depth_price))


def _takes_any_order(plan: BeamPlan) -> bool:
    """Only such a plan chooses its window afresh every few moves."""
    return plan.stretch <= WINDOW


def _is_mostly_free(task: SearchTask) -> bool:
    """Whether most strings are in groups of free order that are larger than a plain window."""
    sizes = Counter(group for group in task.groups if group >= 0).values()
    return 2 * sum(size for size in sizes if size > _IN_ORDER.window) > len(task.strings)


def _sampled(strings: Sequence[PauliString]) -> range:
    return range(0, len(strings), 1 + len(strings) // _SAMPLE)


def _hardness(strings: Sequence[PauliString], graph: DeviceGraph) -> float:
    """From 0 for strings with short ladders, to 1 for those with long ones."""
    trees = SteinerTrees(graph)
    costs = [trees.cost(strings[k].support) for k in _sampled(strings)]
    mean_cost = sum(costs) / max(1, len(costs))
    hardness = float(np.clip((mean_cost - _EASY_COST) / (_HARD_COST - _EASY_COST), 0, 1))
    return hardness * _ALL_TO_ALL_SHARE if graph.is_complete else hardness


def _ordered_score(strings: Sequence[PauliString]) -> Score:
    """A blend of the two scores, by how often neighbouring strings anticommute."""
    clashes = [
        strings[k].anticommutes(neighbour)
        for k in _sampled(strings)
        for neighbour in strings[k + 1 : k + 1 + _NEIGHBOURS]
    ]
    share = clashes.count(True) / max(1, len(clashes))
    blend = float(np.interp(share, _CLASH_SHARES, (0, 1)))
    return Score(*(a + blend * (b - a) for a, b in zip(_FOR_RUNS, _FOR_CLASHES, strict=True)))


def _steeper(plan: BeamPlan, *, amount: float) -> BeamPlan:
    """A plan that looks e^amount times less far ahead.

    Where each string takes many moves, a long view shortens them all a little and emits none. The
    view is 1/(1 − decay) strings long.
    """
    factor = math.exp(amount)
    score = plan.score
    score = score._replace(
        decay=float(np.clip(1 - (1 - score.decay) * factor, 0.3, 0.98)),
        pair_decay=float(np.clip(1 - (1 - score.pair_decay) * factor, 0.3, 1)),
        bonus_share=min(_MAX_BONUS_SHARE, score.bonus_share * factor**_SHARE_POWER),
    )
    window = plan.window
    if _takes_any_order(plan):
        window = int(np.clip(round(window / factor**_WINDOW_POWER), _FEWEST_IN_WINDOW, WINDOW))
    return plan._replace(score=score, window=window)


def rival_placements(
    placement: Sequence[int], near: int, far: int, random: np.random.Generator
) -> Array:
    """This placement and others a few exchanges of two qubits away, and ``far`` random ones.

    Returns:
        Distinct rows, of shape (at most ``near + far``, qubits).
    """
    found = np.tile(placement, (near + far, 1))
    for exchange in range(_MOST_EXCHANGES):
        rows = np.arange(1 + near * exchange // (2 * _MOST_EXCHANGES), near)
        a, b = random.integers(len(placement), size=(2, len(rows)))
        found[rows, a], found[rows, b] = found[rows, b], found[rows, a]
    found[near:] = random.permuted(found[near:], axis=1)
    return np.unique(found, axis=0)


def mutated(
    plan: BeamPlan, task: SearchTask, random: np.random.Generator, *, boldly: bool, movable: bool
) -> BeamPlan:
    """A plan nearby. A bold change may move qubits, if they are ``movable``."""
    if boldly and movable and random.random() < _PLACEMENT_CHANCE:
        placement = list(plan.placement)
        for _ in range(random.integers(1, 3)):
            a, b = random.choice(len(placement), 2, replace=False)
            placement[a], placement[b] = placement[b], placement[a]
        return plan._replace(placement=tuple(placement))
    if boldly and task.ending is Ending.DIAGONAL and random.random() < _DIAGONAL_CHANCE:
        return plan._replace(diagonal_moves=not plan.diagonal_moves)
    if random.random() < _STEEPNESS_CHANCE:
        spread = _BOLD_STEEPNESS if boldly else _MILD_STEEPNESS
        return _steeper(plan, amount=random.normal() * spread)
    return _with_other_weights(plan, random, scale=1 if boldly else _MILD_SHARE)


def _with_other_weights(plan: BeamPlan, random: np.random.Generator, *, scale: float) -> BeamPlan:
    """Multiplies each weight by a log-normal factor, within the range where a beam still works."""

    def varied(value: float, *, spread: float, least: float = 0, most: float = 150) -> float:
        return max(least, min(most, float(value * np.exp(random.normal() * spread * scale))))

    score = plan.score
    score = score._replace(
        bonus_share=varied(score.bonus_share, spread=0.2, most=_MAX_BONUS_SHARE),
        pair=varied(score.pair, spread=0.3, most=1),
        sorting=varied(score.sorting, spread=0.5),
        tail_weight=varied(score.tail_weight, spread=0.5, least=0.02, most=3),
        tail_exponent=varied(score.tail_exponent, spread=0.15, most=1.1),
        depth=varied(score.depth, spread=0.5),
        decay=min(0.98, 1 - varied(1 - score.decay, spread=0.25, most=0.7)),
        tail_decay=min(0.98, 1 - varied(1 - score.tail_decay, spread=0.25, most=0.7)),
    )
    return plan._replace(
        score=score,
        window=round(varied(plan.window, spread=0.15, least=_FEWEST_IN_WINDOW, most=WINDOW)),
        patience=varied(plan.patience, spread=1.0, most=10),
    )
