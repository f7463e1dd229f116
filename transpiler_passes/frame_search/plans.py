"""The plans that a portfolio starts from, and how it varies them."""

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
from transpiler_passes.frame_search.score import Score
from transpiler_passes.frame_search.search import Plan, Task
from transpiler_passes.steps.replay import WINDOW

_DEPTH_PRICES = {"balanced": 0.08, "gates": 0.01, "depth": 1.0, "error": 0.2}
"""The price of a layer for each objective. From 0.1 to 0.3, 1% more gates buy 4% less depth."""
_RUNS = Score(decay=0.865, bonus=4.8, sorting=4.0, floor=0.08)
_CLASHES = Score(decay=0.77, bonus=5.3, sorting=2.8, pair=0.24)
"""Strings in order either come in runs that commute, like an excitation's, or clash at random."""
_CLASH_SHARES, _NEIGHBOURS = (0.15, 0.3), 4
"""The shares of a string's next few that anticommute with it, where each score is best."""
_IN_ORDER = Plan((), reach=96, patience=0.15)
_ANY_ORDER = Plan(
    (), Score(0.955, 14.0, 95.0, pair=0.2), WINDOW, reach=4096, patience=3e-4, stretch=14
)
"""With nothing to wait for, it pays to keep the cheapest of all strings in a wide window."""
_DIAGONAL_TAIL = {"tail_weight": 1.0, "tail_decay": 0.6, "tail_exponent": 1.4}
"""A frame is soon made diagonal, so that hardly counts until the last strings."""
_UNITARY_BONUS, _UNITARY_TAIL = 1.4, {"tail_weight": 0.4, "tail_decay": 0.7, "tail_exponent": 0.7}
"""Undoing a whole frame takes three tail rows a qubit. Heavier ones stall the last strings."""
_WIDE_REACH = 192
"""Beyond the cost table each string in reach needs a Steiner tree, so fewer compete."""
_SAMPLE = 100
"""Strings that are looked at, to tell what kind a task has."""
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
        task.strings[:: 1 + len(task.strings) // _SAMPLE],
    )
    runs = Counter(group for group in task.groups if group >= 0)
    is_free = 2 * sum(n for n in runs.values() if n > _IN_ORDER.window) > len(task.strings)
    plan = _ANY_ORDER if is_free else _IN_ORDER._replace(score=_ordered_score(task.strings))
    # Only a single group needs no count of who blocks whom, which is quadratic in the reach.
    reach = plan.reach if task.is_free and size <= TABLE_BITS else min(plan.reach, _WIDE_REACH)
    score = plan.score._replace(depth=_DEPTH_PRICES[objective] * (1 + 2 * is_free))
    if task.ending is Ending.DIAGONAL:
        score = score._replace(**_DIAGONAL_TAIL)
    elif task.ending in (Ending.PERMUTED, Ending.IDENTITY):
        score = score._replace(bonus=_UNITARY_BONUS * score.bonus, **_UNITARY_TAIL)
    plan = plan._replace(placement=tuple(range(size)), score=score, reach=reach)
    mean = sum(trees.cost(string.support) for string in sample) / max(1, len(sample))
    hardness = np.clip((mean - _EASY) / (_HARD - _EASY), 0, 1) * (
        _ALL_TO_ALL_SHARE if graph.is_complete else 1
    )
    return _steeper(plan, float(hardness) * _STEEPEST[is_free])


def _ordered_score(strings: Sequence[PauliString]) -> Score:
    firsts = range(0, len(strings), 1 + len(strings) // _SAMPLE)
    pairs = [(strings[k], other) for k in firsts for other in strings[k + 1 : k + 1 + _NEIGHBOURS]]
    share = sum(first.anticommutes(second) for first, second in pairs) / max(1, len(pairs))
    blend = float(np.interp(share, _CLASH_SHARES, (0, 1)))
    return Score(*(a + blend * (b - a) for a, b in zip(_RUNS, _CLASHES, strict=True)))


def _steeper(plan: Plan, amount: float) -> Plan:
    """A plan that looks e^amount times less far ahead.

    Where each string takes many moves, a long view shortens them all a little and emits none.
    """
    factor, score = math.exp(amount), plan.score
    decay = float(np.clip(1 - (1 - score.decay) * factor, 0.3, 0.98))
    bonus = min(30, score.bonus * factor if plan.stretch > WINDOW else score.bonus / factor**0.3)
    window = int(np.clip(round(plan.window / factor**0.8), 6, WINDOW))
    return plan._replace(score=score._replace(decay=decay, bonus=bonus), window=window)


def placements_near(
    placement: Sequence[int], count: int, exchanges: int, random: np.random.Generator
) -> Array:
    """At most ``count`` distinct placements: this one, and others some random exchanges away."""
    found, others = np.tile(placement, (count, 1)), np.arange(1, count)
    for a, b in random.integers(len(placement), size=(exchanges, 2, count - 1)):
        found[others, a], found[others, b] = found[others, b], found[others, a]
    return np.unique(found, axis=0)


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
        score=plan.score._replace(**weights),
        window=max(6, round(varied(plan.window, 0.15, WINDOW))),
        patience=varied(plan.patience, 1.0, 10),
    )
