"""Spending a stage's budget on frame searches: narrow beams to find a plan, then a few wide ones.

Several *chains* each follow a plan of their own, in rounds. In a round a chain tries changes to its
plan, and keeps those that give a better route. After the later rounds the worse chains take over
the plans of the better ones. The best plans then get wide beams, each steered by one objective.
All seconds are those of the model in ``budget``.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.budget import NARROWEST, count_chains, state_time, widest
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.plans import first_plan, mutated, rival_placements, steered
from transpiler_passes.frame_search.search import (
    BeamPlan,
    BeamSearcher,
    Route,
    SearchTask,
    typical_weight,
)
from transpiler_passes.steps.objective import DEPTH_EXPONENTS


class Round(NamedTuple):
    """One round of all chains: its share of the stage, and the most searches that each makes."""

    share: float
    searches: int


ROUNDS = (
    Round(share=0.04, searches=16),
    Round(share=0.04, searches=16),
    Round(share=0.06, searches=3),
    Round(share=0.08, searches=1),
)
"""These find a plan, starting from the last stage's. The rest goes to the wide beams."""
SETTLED_ROUNDS = (Round(share=0.12, searches=2),)
"""On few qubits the first weights are hard to beat. Only a graph and a placement are sought."""
_TUNING_EFFORT = 2.0
"""From this effort on, a unitary's weights are tuned too. In narrower beams luck picks them."""
_DEPTH_SHARE_FOR_STATES = 0.12
_DEPTH_SHARE = 0.25
"""Of the wide beams' budget, for those that are steered to little depth. More serves that objective
at the cost of the default. A state's circuit gains less from the steering than a unitary's."""
_MOST_DEPTH_SHARE = 0.45
"""The share grows up to this where even the narrowest beam needs more."""
_COMPLETE_SHARE = 0.55
"""Of a budget, what is spent with all-to-all coupling. The rest would save 1% of the gates."""
_STRING_TIME = 1e-4
"""The seconds for each string to write a route out as a circuit."""
_OTHER_SHAPE = 1.1
"""A route on another graph may suit quieter qubits, so it is kept unless it is this much worse."""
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
_DEPTH_SLACK = 1.05
"""The factor by which a route may be longer than a round's best, since it may be shallower."""

_MAX_STARTS = 4000
"""The most placements that race in one beam."""
_STATES_PER_START = 2
"""A beam's width for each of them. Less tries more placements, and judges each more hastily."""
_STRANGER_SHARE = 0.5
"""The share of those placements that are random. The others lie near the best so far."""
_FEW_QUBITS = 16
"""On more, a unitary's first strings say too little about where the others need their qubits."""


class Found(NamedTuple):
    """A route, with the index of its graph and the plan that gave it."""

    shape: int
    plan: BeamPlan
    route: Route

    @property
    def cost(self) -> float:
        """Moves × depth to the power of the objective "balanced"."""
        return float(len(self.route.rows) * self.route.depth ** DEPTH_EXPONENTS["balanced"])

    def beats(self, other: "Found") -> bool:
        """Whether the other route is not worth writing out."""
        margin = 1 if self.shape == other.shape else _OTHER_SHAPE
        is_shorter = margin * len(self.route.rows) <= len(other.route.rows)
        return is_shorter and margin * self.route.depth <= other.route.depth


@dataclass(frozen=True, eq=False)
class _PlanChain:
    """A chain.

    Attributes:
        shape: The index of the graph that it searches on.
        plan: The plan that it follows.
        recent: That plan's cost in the latest round.
        length: That plan's moves in the latest round, or 0 before the first.
        best: The best search that it has seen.
    """

    shape: int
    plan: BeamPlan
    recent: float = math.inf
    length: int = 0
    best: Found | None = None

    @property
    def best_cost(self) -> float:
        """For the driver."""
        return math.inf if self.best is None else self.best.cost

    def following(self, found: Found) -> "_PlanChain":
        """The chain after it takes up the plan of this search."""
        return _PlanChain(
            shape=found.shape,
            plan=found.plan,
            recent=found.cost,
            length=len(found.route.rows),
            best=found if found.cost < self.best_cost else self.best,
        )


class _WideBeam(NamedTuple):
    objective: str
    seconds: float


@dataclass(frozen=True, eq=False)
class _Portfolio:
    """What all chains share.

    Attributes:
        movable: Whether the search chooses where each qubit starts.
        races: Whether many placements start in each beam, which judges them by the first strings.
        is_settled: Whether the first plan's weights are trusted.
        limit: The most moves of a route.
        weight: The letters of a typical string.
    """

    task: SearchTask
    shapes: Sequence[DeviceGraph]
    movable: bool
    races: bool
    is_settled: bool
    settings: Settings
    seconds: float
    limit: int
    weight: float
    rounds: Sequence[Round]
    chains: int

    def advance(self, chain: _PlanChain, index: int, number: int) -> _PlanChain:
        """Takes the chain of this index through the round of this number."""
        this_round = self.rounds[number]
        random = self.settings.random(index, number)
        searcher = BeamSearcher(self.task, self.shapes[chain.shape])
        time_per_width, overhead = self._times(chain)
        steps = self._length(chain) + _SETUP_STEPS
        seconds = this_round.share * self.seconds / self.chains
        affordable = seconds / (_TELLING_WIDTH * time_per_width + overhead)
        searches = int(np.clip(affordable, 1, this_round.searches))
        width = self._width(chain, seconds / searches)

        limit = self.limit
        # Weights are compared at one width. A placement has to beat the best so far.
        lowest = chain.recent if self.is_settled else math.inf
        for trial in range(searches):
            plan = chain.plan
            if not self._keeps_plan(index, trial, searches, this_round):
                is_bold = this_round.searches > _BOLD_SEARCHES
                movable = self.movable and not self.races
                plan = mutated(plan, self.task, random, boldly=is_bold, movable=movable)
            route = searcher.run(plan, width, limit, starts=self._starts(chain, width, random))
            moves = limit if route is None else len(route.rows)
            if route is not None:
                found = Found(chain.shape, plan._replace(placement=route.placement), route)
                if found.cost <= lowest:
                    lowest = found.cost
                    limit = min(limit, int(moves * _DEPTH_SLACK))
                    chain = chain.following(found)
            # The true length is charged, so that a guess that was too low cannot multiply the work.
            seconds -= width * time_per_width * (moves + _SETUP_STEPS) / steps + overhead
            if seconds < 0 or stop_requested():
                break
        return chain if math.isfinite(lowest) else replace(chain, length=self.limit)

    def regroup(self, chains: list[_PlanChain], number: int) -> list[_PlanChain]:
        """From the middle on, the worse chains take over the plans of the better ones."""
        if 2 * number + 2 < len(self.rounds):
            return chains
        ranked = sorted(chains, key=lambda chain: chain.recent)
        better_half = ranked[: (len(ranked) + 1) // 2]
        return [
            replace(leader, best=chain.best)
            for chain, leader in zip(ranked, better_half * 2, strict=False)
        ]

    def wide_beams(self, leader: _PlanChain) -> list[_WideBeam]:
        """How the rest of the budget is spent. Two workers can share the beams evenly."""
        seconds = self.seconds * (1 - sum(this_round.share for this_round in self.rounds))
        pairs = self.chains // 4
        time_per_width, overhead = self._times(leader)
        least = NARROWEST * time_per_width + overhead + _STRING_TIME * len(self.task.strings)
        is_state = self.task.ending is Ending.DIAGONAL
        usual = _DEPTH_SHARE_FOR_STATES if is_state else _DEPTH_SHARE
        for_depth = max(usual * seconds, max(1, pairs) * least)
        if for_depth > (usual if is_state else _MOST_DEPTH_SHARE) * seconds:
            for_depth = 0.0
        if pairs:
            shares = {"balanced": seconds / 2, "gates": seconds / 2 - for_depth, "depth": for_depth}
        else:
            shares = {"balanced": seconds - for_depth, "depth": for_depth}
        copies = max(1, pairs)
        return [
            _WideBeam(objective, share / copies)
            for objective, share in shares.items()
            if share > 0 or objective == "balanced"
            for _ in range(copies)
        ]

    def is_narrowest(self, leader: _PlanChain, beams: Sequence[_WideBeam]) -> bool:
        """Whether the stage pays for no more than one beam of the least width."""
        return len(beams) == 1 and self._width(leader, beams[0].seconds) == NARROWEST

    def run_wide(
        self, beams: Sequence[_WideBeam], chain: _PlanChain, index: int, _: int
    ) -> _PlanChain:
        """Runs the wide beam of this index. Its result is the returned chain's best."""
        objective, seconds = beams[index]
        random = self.settings.random(index, len(self.rounds))
        plan = chain.plan
        is_repeat = index > 0 and beams[index - 1].objective == objective
        if is_repeat and not self.races:
            # Two beams with one plan and one objective would make the same search.
            plan = mutated(plan, self.task, random, boldly=False, movable=False)
        width = self._width(chain, seconds)
        route = BeamSearcher(self.task, self.shapes[chain.shape]).run(
            steered(plan, objective), width, self.limit, starts=self._starts(chain, width, random)
        )
        if route is None:
            return replace(chain, best=None)
        found = Found(chain.shape, plan._replace(placement=route.placement), route)
        return replace(chain, best=found)

    def _length(self, chain: _PlanChain) -> int:
        return chain.length or _guessed_length(self.task, self.limit)

    def _times(self, chain: _PlanChain) -> tuple[float, float]:
        """The seconds of a search for each state of its width, and those that it takes anyway."""
        length = self._length(chain)
        each_step = state_time(self.shapes[chain.shape], chain.plan.rows, self.weight)
        overhead = _overhead(chain.plan, len(self.task.strings), length)
        return (length + _SETUP_STEPS) * each_step, overhead

    def _width(self, chain: _PlanChain, seconds: float) -> int:
        time_per_width, overhead = self._times(chain)
        width = (seconds - overhead) / time_per_width
        return int(np.clip(width, NARROWEST, widest(self.shapes[chain.shape])))

    def _keeps_plan(self, index: int, trial: int, searches: int, this_round: Round) -> bool:
        """Whether this search of a round runs the chain's plan as it is."""
        if self.is_settled:
            return True
        if trial > 0:
            return False
        # Chains that were given the same plan must not spend their round on the same search.
        has_own_starts = self.races and this_round.searches == 1
        return index == 0 or searches > 2 or has_own_starts

    def _starts(self, chain: _PlanChain, width: int, random: np.random.Generator) -> Array | None:
        """The placements that race in a beam. Before a chain has a route, they are random."""
        if not self.races:
            return None
        placement = chain.plan.placement
        count = min(_MAX_STARTS, 1 + width // _STATES_PER_START)
        strangers = int(_STRANGER_SHARE * count) if math.isfinite(chain.recent) else count - 1
        return rival_placements(placement, count - strangers, strangers, random)


def _guessed_length(task: SearchTask, limit: int) -> int:
    return min(limit, _MOVES_PER_STRING * len(task.strings) + _CLOSING_MOVES)


def _overhead(plan: BeamPlan, strings: int, moves: int) -> float:
    """The seconds of a search that do not depend on its width."""
    legs = 1 + moves / plan.stretch
    choices = (strings + legs * plan.window) * min(plan.reach, strings / 2)
    return _CALL_TIME * legs + _CHOICE_TIME * choices


def _within_budget(
    plan: BeamPlan, graph: DeviceGraph, weight: float, moves: int, seconds: float
) -> BeamPlan:
    """The plan, with a window small enough for the narrowest beam to fit the budget."""
    allowed = max(seconds / NARROWEST, _SPARE_STATE_TIME)
    while plan.window > _SMALLEST_WINDOW and moves * state_time(graph, plan.rows, weight) > allowed:
        window = max(_SMALLEST_WINDOW, plan.window // 2)
        score = plan.score._replace(paired=min(plan.score.paired, window))
        plan = plan._replace(window=window, score=score)
    return plan


def _affordable(rounds: Sequence[Round], searches: float, chains: int) -> Sequence[Round]:
    """The rounds that a budget of this many narrow searches pays for. The first ones give way."""
    for first, this_round in enumerate(rounds):
        if this_round.share * searches > chains:
            return rounds[first:]
    return ()


class FrameSearch:
    """The searches for one task. Each call of ``improve`` goes on from the best route so far.

    Args:
        task: The strings, and the last frame.
        shapes: Graphs to choose among, each with as many qubits as the strings.
        movable: Whether to choose where each qubit starts.
    """

    def __init__(self, task: SearchTask, shapes: Sequence[DeviceGraph], *, movable: bool) -> None:
        self._task = task
        self._weight = typical_weight(task.strings)
        self._shapes = shapes
        self._movable = movable and not shapes[0].is_complete  # There, all placements are alike.
        self._first_plan = first_plan(task, shapes[0], "balanced")
        self._offered: list[Found] = []
        self._best: dict[int, Found] = {}  # For each graph.
        self._has_sought_depth = False
        self._window = 0  # That of the last stage's first plan.

    def improve(self, settings: Settings, seconds: float, limit: int) -> list[Found]:
        """Runs one stage.

        Args:
            settings: The stage's.
            seconds: Its budget.
            limit: The most moves of a route, which also bounds the work of each search.

        Returns:
            The new routes that no earlier one beats. There are none if no search ended within the
            limit, or if Ctrl-C came first.
        """
        if self._shapes[0].num_qubits < 2:
            no_moves = np.zeros((0, 4), np.int64)
            order = np.arange(len(self._task.strings))
            route = Route(rows=no_moves, depth=0, order=order, placement=(0,))
            return self._offer([Found(shape=0, plan=self._first_plan, route=route)])
        if self._shapes[0].is_complete:
            seconds *= _COMPLETE_SHARE
        portfolio, plan = self._portfolio(settings, seconds, limit)
        chains = run_chains(
            portfolio.advance,
            self._chains(plan, portfolio.chains),
            len(portfolio.rounds),
            settings,
            "Frame search, seeking a plan",
            regroup=portfolio.regroup,
        ).chains
        beams = portfolio.wide_beams(chains[0])
        if (
            self._offered
            and not self._has_sought_depth
            and portfolio.is_narrowest(chains[0], beams)
        ):
            # Another narrowest beam would only repeat the last stage's.
            beams = [beams[0]._replace(objective="depth")]
        self._has_sought_depth |= beams[-1].objective == "depth"
        # The chains are ranked. The beams for depth follow the best of them too.
        main = [beam for beam in beams if beam.objective != "depth"]
        leaders = chains[: len(main)] + chains[: len(beams) - len(main)]
        wide = run_chains(partial(portfolio.run_wide, beams), leaders, 1, settings, "Frame search")
        return self._offer([chain.best for chain in (*wide.chains, *chains) if chain.best])

    def _portfolio(
        self, settings: Settings, seconds: float, limit: int
    ) -> tuple[_Portfolio, BeamPlan]:
        """What the chains of a stage share, and the plan for those that start afresh."""
        task = self._task
        graph = self._shapes[0]
        length = self._length() or _guessed_length(task, limit)
        plan = _within_budget(self._first_plan, graph, self._weight, length, seconds)
        narrow_beam = _TELLING_WIDTH * length * state_time(graph, plan.rows, self._weight)
        searches = seconds / (narrow_beam + _overhead(plan, len(task.strings), length))
        most_chains = max(count_chains(settings), len(self._shapes))
        chains = int(np.clip(searches / _SEARCHES_PER_CHAIN, 1, most_chains))

        is_state = task.ending is Ending.DIAGONAL
        is_small = graph.num_qubits <= _FEW_QUBITS
        may_race = self._movable and not task.is_free and task.ending is not Ending.IDENTITY
        races = may_race and (is_state or is_small)
        is_settled = races and is_small and (is_state or settings.effort < _TUNING_EFFORT)
        rounds = _affordable(SETTLED_ROUNDS if is_settled else ROUNDS, searches, chains)
        if not rounds and not self._best and searches >= 2:
            rounds = (Round(share=0.1, searches=1),)  # One narrow search finds the length.
        portfolio = _Portfolio(
            task=task,
            shapes=self._shapes,
            movable=self._movable,
            races=races,
            is_settled=is_settled,
            settings=settings,
            seconds=seconds,
            limit=limit,
            weight=self._weight,
            rounds=rounds,
            chains=chains,
        )
        return portfolio, plan

    def _chains(self, plan: BeamPlan, count: int) -> list[_PlanChain]:
        """A chain for each graph in turn, which goes on from the best route on that graph."""
        tried = sorted(self._best, key=lambda shape: self._best[shape].cost)
        untried = [shape for shape in range(len(self._shapes)) if shape not in tried]
        order = tried[:1] + untried + tried[1:]
        chains = []
        for shape in islice(cycle(order), count):
            chain = _PlanChain(shape=shape, plan=plan, length=self._length())
            if best := self._best.get(shape):
                if plan.window != self._window:
                    # Its weights were for a window that an earlier budget had to cut.
                    best = best._replace(plan=plan._replace(placement=best.plan.placement))
                chain = replace(chain.following(best), best=None)
            chains.append(chain)
        self._window = plan.window
        return chains

    def _length(self) -> int:
        """The moves of the shortest route so far, or 0."""
        return min((len(found.route.rows) for found in self._offered), default=0)

    def _offer(self, found: Sequence[Found]) -> list[Found]:
        new = []
        for each in sorted(found, key=lambda each: each.cost):
            if each.shape not in self._best or each.cost < self._best[each.shape].cost:
                self._best[each.shape] = each
            if not any(other.beats(each) for other in self._offered):
                self._offered.append(each)
                new.append(each)
        return new
