"""Spending a budget on frame searches: narrow beams to find a plan, then a few wide ones.

Several *chains* each follow a plan of their own, in rounds. In a round a chain tries changes to its
plan, and keeps those that give a better route. Late in the search the worse chains take over the
plans of the better ones. All seconds are those of the model in ``budget``.
"""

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
from transpiler_passes.frame_search.search import BeamPlan, BeamSearcher, Route, SearchTask
from transpiler_passes.steps.objective import DEPTH_EXPONENTS


class Round(NamedTuple):
    """One round of all chains.

    Attributes:
        share: Its share of the budget.
        searches: The most that each chain makes.
        stride: Only one chain in this many takes part, which makes its beam that much wider.
    """

    share: float
    searches: int
    stride: int = 1


ROUNDS = (
    Round(share=0.05, searches=16),
    Round(share=0.05, searches=16),
    Round(share=0.05, searches=16),
    Round(share=0.08, searches=3),
    Round(share=0.12, searches=1),
    Round(share=0.65, searches=1, stride=2),
)
"""A third of the budget finds a plan. The rest goes to two beams, as wide as can be."""
ROUNDS_FOR_STATES = (
    Round(share=0.03, searches=6),
    Round(share=0.03, searches=6),
    Round(share=0.09, searches=1),
    Round(share=0.85, searches=1, stride=2),
)
"""On few qubits, the first plan for a state is hard to beat. Only its placement is sought."""
_RARELY = 3
"""Where the first plan is trusted, only one search in this many tries other weights."""
_MARGIN = 1.05
"""Those must then win by this factor, which is more than luck gives."""
_BOLD_SEARCHES = 4
"""Rounds with more searches than this make large changes to a plan."""
_TELLING_WIDTH = 6
"""A narrower beam says little about its plan."""
_SEARCHES_PER_CHAIN = 8
"""A further chain is started only if the budget pays for this many narrow searches in each."""

_CALL_TIME = 3e-4
"""The seconds of Python round one leg of a search."""
_CHOICE_TIME = 2e-8
"""The seconds for the queue to price one string."""
_SETUP_STEPS = 8
"""Setting up a beam takes as long as this many of its steps."""
_MOVES_PER_STRING = 4
_CLOSING_MOVES = 50
"""These two give the guess for the length of a first route."""
_SMALLEST_WINDOW = 8
"""A window is halved down to this size while the narrowest beam overruns the budget."""
_SPARE_STATE_TIME = 0.15
"""But not if one state's way through all strings takes less than these seconds."""
_DEPTH_SLACK = 0.2
"""Times the objective's depth exponent: the share by which a shallower route may be longer."""

_MAX_STARTS = 1000
"""The most placements that race in one beam."""
_STATES_PER_START = 4
"""A beam's width for each of them. Less tries more placements, and judges each more hastily."""
_EXCHANGES = 4
"""How many exchanges of two qubits those placements lie from the best so far."""
_FEW_QUBITS = 16
"""On more, a unitary's first strings say too little about where the others need their qubits."""


@dataclass(frozen=True, eq=False)
class Found:
    """A chain: the plan that it follows, and the best search that it has seen.

    Attributes:
        shape: The index of the graph that it searches on.
        plan: The plan that it follows.
        recent: That plan's cost in the latest round.
        length: That plan's moves in the latest round, or 0 before the first.
        best_cost: The least cost that it has seen, which is moves × depth to a power.
        best_shape: The graph of that search.
        best_plan: Its plan.
        route: Its route.
    """

    shape: int
    plan: BeamPlan
    recent: float = math.inf
    length: int = 0
    best_cost: float = math.inf
    best_shape: int = 0
    best_plan: BeamPlan | None = None
    route: Route | None = None

    def following(self, plan: BeamPlan, route: Route, cost: float) -> "Found":
        """The chain after it takes up a plan that gave this route."""
        plan = plan._replace(placement=route.placement)
        chain = replace(self, plan=plan, recent=cost, length=len(route.rows))
        if cost >= self.best_cost:
            return chain
        return replace(chain, best_cost=cost, best_shape=self.shape, best_plan=plan, route=route)


@dataclass(frozen=True, eq=False)
class _Portfolio:
    """What all chains share.

    Attributes:
        movable: Whether the search chooses where each qubit starts.
        races: Whether many placements start in each beam, which judges them by the first strings.
        is_settled: Whether the first plan's weights are trusted.
        limit: The most moves of a route.
    """

    task: SearchTask
    shapes: Sequence[DeviceGraph]
    movable: bool
    races: bool
    is_settled: bool
    settings: Settings
    seconds: float
    limit: int
    rounds: Sequence[Round]
    chains: int

    def advance(self, chain: Found, index: int, number: int) -> Found:
        """Takes the chain of this index through the round of this number."""
        this_round = self.rounds[number]
        taking_part = max(1, self.chains // this_round.stride)
        if index >= taking_part:
            return replace(chain, recent=math.inf)
        graph = self.shapes[chain.shape]
        random = self.settings.random(index, number)
        searcher = BeamSearcher(self.task, graph)
        exponent = DEPTH_EXPONENTS[self.settings.objective]

        steps = (chain.length or _guessed_length(self.task, self.limit)) + _SETUP_STEPS
        time_per_width = steps * state_time(graph, chain.plan.rows)
        overhead = _overhead(chain.plan, len(self.task.strings), steps - _SETUP_STEPS)
        seconds = this_round.share * self.seconds / taking_part
        affordable = seconds / (_TELLING_WIDTH * time_per_width + overhead)
        searches = int(np.clip(affordable, 1, this_round.searches))
        width = (seconds / searches - overhead) / time_per_width
        width = int(np.clip(width, NARROWEST, widest(graph)))

        limit = self.limit
        lowest = math.inf
        for trial in range(searches):
            plan = chain.plan
            margin = 1.0
            if not self._keeps_plan(index, trial, searches, this_round):
                is_bold = this_round.searches > _BOLD_SEARCHES
                movable = self.movable and not self.races
                plan = mutated(plan, self.task, random, boldly=is_bold, movable=movable)
                margin = _MARGIN if self.is_settled else 1.0
            route = searcher.run(plan, width, limit, starts=self._starts(chain, width, random))
            moves = limit if route is None else len(route.rows)
            cost = math.inf if route is None else moves * route.depth**exponent
            if route is not None and cost * margin <= lowest:
                lowest = cost
                limit = min(limit, int(moves * (1 + _DEPTH_SLACK * exponent)))
                chain = chain.following(plan, route, cost)
            # The true length is charged, so that a guess that was too low cannot multiply the work.
            seconds -= width * time_per_width * (moves + _SETUP_STEPS) / steps + overhead
            if seconds < 0 or stop_requested():
                break
        return chain if math.isfinite(lowest) else replace(chain, length=self.limit)

    def _keeps_plan(self, index: int, trial: int, searches: int, this_round: Round) -> bool:
        """Whether this search of a round runs the chain's plan as it is."""
        if self.is_settled:
            return (trial + 1) % _RARELY != 0
        if trial > 0:
            return False
        # Chains that were given the same plan must not spend their round on the same search.
        has_own_starts = self.races and this_round.searches == 1
        return index == 0 or searches > 2 or has_own_starts

    def _starts(self, chain: Found, width: int, random: np.random.Generator) -> Array | None:
        """The placements that race in a beam. Before a chain has a route, they are random."""
        if not self.races:
            return None
        placement = chain.plan.placement
        count = min(_MAX_STARTS, 1 + width // _STATES_PER_START)
        exchanges = _EXCHANGES if chain.route else 2 * len(placement)
        return placements_near(placement, count, exchanges, random)

    def regroup(self, chains: list[Found], number: int) -> list[Found]:
        """From the middle on, the worse chains take over the plans of the better ones."""
        if 2 * number + 3 < len(self.rounds):
            return chains
        ranked = sorted(chains, key=lambda chain: chain.recent)
        better_half = ranked[: (len(ranked) + 1) // 2]
        return [
            replace(chain, shape=lead.shape, plan=lead.plan, recent=lead.recent, length=lead.length)
            for chain, lead in zip(ranked, better_half * 2, strict=False)
        ]


def _guessed_length(task: SearchTask, limit: int) -> int:
    return min(limit, _MOVES_PER_STRING * len(task.strings) + _CLOSING_MOVES)


def _overhead(plan: BeamPlan, strings: int, moves: int) -> float:
    """The seconds of a search that do not depend on its width."""
    legs = 1 + moves / plan.stretch
    choices = (strings + legs * plan.window) * min(plan.reach, strings / 2)
    return _CALL_TIME * legs + _CHOICE_TIME * choices


def _within_budget(plan: BeamPlan, graph: DeviceGraph, moves: int, seconds: float) -> BeamPlan:
    """The plan, with a window small enough for the narrowest beam to fit the budget."""
    allowed = max(seconds / NARROWEST, _SPARE_STATE_TIME)
    while plan.window > _SMALLEST_WINDOW and moves * state_time(graph, plan.rows) > allowed:
        plan = plan._replace(window=plan.window // 2)
    return plan


def _affordable(rounds: Sequence[Round], searches: float, chains: int) -> Sequence[Round]:
    """The rounds that a budget of this many narrow searches pays for. The first ones give way."""
    for first, this_round in enumerate(rounds[:-1]):
        if this_round.share * searches > chains:
            return rounds[first:]
    if searches < 2:
        return rounds[-1:]
    return (Round(share=0.1, searches=1), rounds[-1])  # One narrow search still finds the length.


def search_frames(
    task: SearchTask,
    shapes: Sequence[DeviceGraph],
    settings: Settings,
    *,
    movable: bool,
    seconds: float,
    limit: int,
) -> Found:
    """The best of many searches.

    Args:
        task: The strings, and the last frame.
        shapes: Graphs to choose among, each with as many qubits as the strings.
        settings: The seed, the workers and the objective.
        movable: Whether to choose where each qubit starts.
        seconds: The budget.
        limit: The most moves of a route, which also bounds the work of each search.

    Returns:
        The best chain. It has no route if none was within the limit, or if Ctrl-C came first.
    """
    graph = shapes[0]
    count = len(task.strings)
    plan = first_plan(task, graph, settings.objective)
    if graph.num_qubits < 2:
        no_moves = np.zeros((0, 4), np.int64)
        route = Route(rows=no_moves, depth=0, order=np.arange(count), placement=plan.placement)
        return Found(shape=0, plan=plan).following(plan, route, cost=0)

    length = _guessed_length(task, limit)
    plan = _within_budget(plan, graph, length, seconds)
    narrow_beam = _TELLING_WIDTH * length * state_time(graph, plan.rows)
    searches = seconds / (narrow_beam + _overhead(plan, count, length))
    chains = int(np.clip(searches / _SEARCHES_PER_CHAIN, 1, count_chains(settings)))

    movable = movable and not graph.is_complete  # There, all placements are the same.
    is_state = task.ending is Ending.DIAGONAL
    is_small = graph.num_qubits <= _FEW_QUBITS
    may_race = movable and not task.is_free and task.ending is not Ending.IDENTITY
    races = may_race and (is_state or is_small)
    is_settled = races and is_state and is_small
    rounds = _affordable(ROUNDS_FOR_STATES if is_settled else ROUNDS, searches, chains)
    portfolio = _Portfolio(
        task=task,
        shapes=shapes,
        movable=movable,
        races=races,
        is_settled=is_settled,
        settings=settings,
        seconds=seconds / sum(this_round.share for this_round in rounds),
        limit=limit,
        rounds=rounds,
        chains=chains,
    )
    starts = [Found(shape=k % len(shapes), plan=plan) for k in range(chains)]
    return run_chains(
        portfolio.advance, starts, len(rounds), settings, "frame search", regroup=portfolio.regroup
    ).best
