"""The plans that a portfolio starts from, and how it varies them."""

import math
from collections import Counter

import numpy as np

from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.costs import TABLE_BITS
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.score import Score
from transpiler_passes.frame_search.search import Plan, Task
from transpiler_passes.steps.replay import WINDOW

_DEPTH_PRICES = {"balanced": 0.1, "gates": 0.01, "depth": 1.0, "error": 0.2}
"""The price of a layer for each objective. At 0.5, 4% more gates buy 7% less depth."""
_IN_ORDER = Plan((), reach=96, patience=0.15, stretch=200)
_ANY_ORDER = Plan((), Score(0.955, 14.0, 95.0), WINDOW, reach=4096, patience=3e-4, stretch=14)
"""With nothing to wait for, it pays to keep the cheapest of all strings in a wide window."""
_UNITARY_BONUS, _UNITARY_TAIL = 1.3, {"tail_weight": 0.15, "tail_decay": 0.87, "tail_exponent": 0.7}
"""Undoing a whole frame takes three tail rows a qubit. Heavier ones stall the last strings."""
_WIDE_REACH = 192
"""Beyond the cost table each string in reach needs a Steiner tree, so fewer compete."""
_EASY, _HARD = 6, 16
"""Mean ladder costs up to which the plans above are best, and from which the steepest are."""
_STEEPEST, _ALL_TO_ALL_SHARE = (0.55, 1.6), 0.3
"""How much steeper that is, in order and in any order. With no detours, less of it is needed."""
_PLACEMENT_CHANCE, _DIAGONAL_CHANCE, _STEEPNESS_CHANCE = 0.6, 0.1, 0.3
"""What a change tries, each if the ones before did not. The placement matters most."""
_SPREADS = {"bonus": 0.35, "sorting": 0.5, "tail_weight": 0.5, "tail_exponent": 0.15, "depth": 0.5}
"""How far a bold change moves each weight, as a logarithm."""


def first_plan(task: Task, graph: DeviceGraph, objective: str) -> Plan:
    """The plan for strings on a graph's qubits, each where it is."""
    size, trees, sample = (
        graph.num_qubits,
        SteinerTrees(graph),
        task.strings[:: 1 + len(task.strings) // 100],
    )
    runs = Counter(group for group in task.groups if group >= 0)
    is_free = 2 * sum(n for n in runs.values() if n > _IN_ORDER.window) > len(task.strings)
    plan = _ANY_ORDER if is_free else _IN_ORDER
    # Only a single group needs no count of who blocks whom, which is quadratic in the reach.
    reach = plan.reach if task.is_free and size <= TABLE_BITS else min(plan.reach, _WIDE_REACH)
    score = plan.score._replace(depth=_DEPTH_PRICES[objective] * (1 + 2 * is_free))
    if task.ending in (Ending.PERMUTED, Ending.IDENTITY):
        score = score._replace(bonus=_UNITARY_BONUS * score.bonus, **_UNITARY_TAIL)
    plan = plan._replace(placement=tuple(range(size)), score=score, reach=reach)
    mean = sum(trees.cost(string.support) for string in sample) / max(1, len(sample))
    hardness = np.clip((mean - _EASY) / (_HARD - _EASY), 0, 1) * (
        _ALL_TO_ALL_SHARE if graph.is_complete else 1
    )
    return _steeper(plan, float(hardness) * _STEEPEST[is_free])


def _steeper(plan: Plan, amount: float) -> Plan:
    """A plan that looks e^amount times less far ahead.

    Where each string takes many moves, a long view shortens them all a little and emits none.
    """
    factor, score = math.exp(amount), plan.score
    decay = float(np.clip(1 - (1 - score.decay) * factor, 0.3, 0.98))
    bonus = min(30, score.bonus * factor if plan.stretch > WINDOW else score.bonus / factor**0.3)
    window = int(np.clip(round(plan.window / factor**0.8), 6, WINDOW))
    return plan._replace(score=score._replace(decay=decay, bonus=bonus), window=window)


def mutated(
    plan: Plan, task: Task, random: np.random.Generator, *, boldly: bool, movable: bool
) -> Plan:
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
        return _steeper(plan, random.normal() * (0.5 if boldly else 0.25))

    def varied(value: float, spread: float, most: float) -> float:
        return min(most, float(value * np.exp(random.normal() * spread * (1 if boldly else 0.4))))

    weights = {name: varied(getattr(plan.score, name), s, 150) for name, s in _SPREADS.items()}
    weights["bonus"], weights["tail_weight"] = np.clip(
        [weights["bonus"], weights["tail_weight"]], (1, 0.02), (30, 3)
    ).tolist()
    weights["tail_exponent"] = min(1.1, weights["tail_exponent"])
    for name in ("decay", "tail_decay"):
        weights[name] = min(0.98, 1 - varied(1 - getattr(plan.score, name), 0.25, 0.7))
    return plan._replace(
        score=Score(**weights),
        window=max(6, round(varied(plan.window, 0.15, WINDOW))),
        patience=varied(plan.patience, 1.0, 10),
    )
