"""Spending a budget on frame searches: narrow ones to find a plan, then a few wide ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.budget import NARROWEST, count_chains, state_time, widest
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.plans import first_plan, mutated, placements_near
from transpiler_passes.frame_search.search import Plan, Route, Search, Task
from transpiler_passes.steps.objective import DEPTH_EXPONENTS


class Round(NamedTuple):
    """A round's share of the budget, and how many searches it makes at most."""

    share: float
    searches: int
    """For each chain."""
    stride: int = 1
    """Only one chain in this many takes part, which makes its beam that much wider."""


ROUNDS = (*[Round(0.05, 16)] * 3, Round(0.08, 3), Round(0.12, 1), Round(0.65, 1, 2))
"""A third of the budget finds a plan. The rest goes to two beams, as wide as can be."""
ROUNDS_FOR_STATES = (*[Round(0.03, 6)] * 2, Round(0.09, 1), Round(0.85, 1, 2))
"""On few qubits, the first plan for a state is hard to beat. Only its placement is sought."""
_RARELY, _MARGIN = 3, 1.05
"""So only one search in this many tries other weights, which must win by more than luck does."""
_BOLD = 4
"""Rounds with more searches than this make large changes to a plan."""
_NARROW = 6
"""A narrower beam says little about its plan."""
_CALL_TIME, _CHOICE_TIME = 3e-4, 2e-8
"""The seconds of Python round one stretch of a search, and for the queue to price one string."""
_MAX_STARTS, _STATES_PER_START, _EXCHANGES = 1000, 4, 4
"""Placements that race in one beam, its width for each, and how far they lie from the plan's."""
_FEW_QUBITS = 16
"""On more, a unitary's first strings say too little about where the others need their qubits."""
_MOVES_PER_STRING = 4
"""The guess for a first search."""


@dataclass(frozen=True, eq=False)
class Found:
    """A chain: the plan that it follows, and the best search that it has seen."""

    shape: int
    plan: Plan
    recent: float = math.inf
    """The plan's cost in the latest round."""
    length: int = 0
    """The plan's moves in that round."""
    best_cost: float = math.inf
    best_shape: int = 0
    best_plan: Plan | None = None
    route: Route | None = None


@dataclass(frozen=True, eq=False)
class _Portfolio:
    task: Task
    shapes: Sequence[DeviceGraph]
    movable: bool
    races: bool
    """Whether many placements start in each beam, which judges them by the first strings."""
    is_settled: bool
    """Whether the first plan's weights are trusted."""
    settings: Settings
    seconds: float
    limit: int
    rounds: Sequence[Round]
    chains: int

    def advance(self, chain: Found, index: int, number: int) -> Found:
        share, most, stride = self.rounds[number]
        if index >= max(1, self.chains // stride):
            return replace(chain, recent=math.inf)
        graph, random = self.shapes[chain.shape], self.settings.random(index, number)
        search, exponent = Search(self.task, graph), DEPTH_EXPONENTS[self.settings.objective]
        length = chain.length or min(self.limit, _MOVES_PER_STRING * len(self.task.strings) + 50)
        each = (length + 8) * state_time(graph, chain.plan.rows)
        overhead = _overhead(chain.plan, len(self.task.strings), length)
        left = share * self.seconds / max(1, self.chains // stride)
        searches = int(np.clip(left / (_NARROW * each + overhead), 1, most))
        width = int(np.clip((left / searches - overhead) / each, NARROWEST, widest(graph)))
        limit, lowest = self.limit, math.inf
        for trial in range(searches):
            if self.is_settled:
                keep = (trial + 1) % _RARELY != 0
            else:  # Chains that were given the same plan must not repeat the same search.
                keep = trial == 0 and (searches > 2 or index == 0 or (self.races and most == 1))
            plan, margin = chain.plan, _MARGIN if self.is_settled and not keep else 1
            if not keep:
                movable = self.movable and not self.races
                plan = mutated(plan, self.task, random, boldly=most > _BOLD, movable=movable)
            route = search.run(plan, width, limit, starts=self._starts(chain, width, random))
            moves = limit if route is None else len(route.rows)
            if route is not None and (cost := moves * route.depth**exponent) * margin <= lowest:
                limit, lowest = min(limit, int(moves * (1 + 0.2 * exponent))), cost
                plan = plan._replace(placement=route.placement)
                chain = replace(chain, plan=plan, recent=cost, length=moves)
                if cost < chain.best_cost:
                    best = {"best_shape": chain.shape, "best_plan": plan, "route": route}
                    chain = replace(chain, best_cost=cost, **best)  # type: ignore[arg-type]
            # A guess that was too low must not multiply the work.
            left -= width * each * (moves + 8) / (length + 8) + overhead
            if left < 0 or stop_requested():
                break
        return chain if math.isfinite(lowest) else replace(chain, length=self.limit)

    def _starts(self, chain: Found, width: int, random: np.random.Generator) -> Array | None:
        if not self.races:
            return None
        placement, count = chain.plan.placement, min(_MAX_STARTS, 1 + width // _STATES_PER_START)
        exchanges = _EXCHANGES if chain.route else 2 * len(placement)
        return placements_near(placement, count, exchanges, random)

    def regroup(self, chains: list[Found], number: int) -> list[Found]:
        """From the middle on, the worse chains take over the plans of the better ones."""
        if 2 * number + 3 < len(self.rounds):
            return chains
        ranked = sorted(chains, key=lambda chain: chain.recent)
        leaders = ranked[: (len(ranked) + 1) // 2] * 2
        return [
            replace(chain, shape=lead.shape, plan=lead.plan, recent=lead.recent, length=lead.length)
            for chain, lead in zip(ranked, leaders, strict=False)
        ]


def _overhead(plan: Plan, count: int, length: int) -> float:
    """The seconds of a search that do not depend on its width."""
    stretches = 1 + length / plan.stretch
    choices = (count + stretches * plan.window) * min(plan.reach, count / 2)
    return _CALL_TIME * stretches + _CHOICE_TIME * choices


def _affordable(rounds: Sequence[Round], searches: float, chains: int) -> Sequence[Round]:
    """Rounds that so few of the narrowest searches cannot pay for give way."""
    for first, part in enumerate(rounds[:-1]):
        if part.share * searches > chains:
            return rounds[first:]
    # One narrow search still finds the length.
    return rounds[-1:] if searches < 2 else (Round(0.1, 1), rounds[-1])


def search_frames(
    task: Task,
    shapes: Sequence[DeviceGraph],
    settings: Settings,
    *,
    movable: bool,
    seconds: float,
    limit: int,
) -> Found:
    """The best of many searches, on any of some graphs with as many qubits as the strings.

    With ``movable`` it also chooses where each qubit starts. The result has no route if no search
    ended within ``limit`` moves, which bounds the work of each, or if Ctrl-C came first.
    """
    graph, count = shapes[0], len(task.strings)
    plan = first_plan(task, graph, settings.objective)
    if graph.num_qubits < 2:
        route = Route(np.zeros((0, 4), np.int64), 0, np.arange(count), plan.placement)
        return Found(0, plan, best_cost=0, best_plan=plan, route=route)
    length = min(limit, _MOVES_PER_STRING * count + 50)
    while plan.window > 8 and length * state_time(graph, plan.rows) > max(
        seconds / NARROWEST, 0.15
    ):
        plan = plan._replace(window=plan.window // 2)
    affordable = seconds / (
        _NARROW * length * state_time(graph, plan.rows) + _overhead(plan, count, length)
    )
    chains = int(np.clip(affordable / 8, 1, count_chains(settings)))
    # On a complete graph, all placements are the same.
    movable = movable and not graph.is_complete
    may_race = movable and not task.is_free and task.ending is not Ending.IDENTITY
    is_state = task.ending is Ending.DIAGONAL
    races = may_race and (is_state or graph.num_qubits <= _FEW_QUBITS)
    is_settled = races and is_state and graph.num_qubits <= _FEW_QUBITS
    rounds = _affordable(ROUNDS_FOR_STATES if is_settled else ROUNDS, affordable, chains)
    seconds /= sum(part.share for part in rounds)
    portfolio = _Portfolio(
        task, shapes, movable, races, is_settled, settings, seconds, limit, rounds, chains
    )
    starts = [Found(k % len(shapes), plan) for k in range(chains)]
    return run_chains(
        portfolio.advance, starts, len(rounds), settings, "frame search", regroup=portfolio.regroup
    ).best
