"""Spending a budget on frame searches: many narrow ones to find a plan, then a few wide ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.annealing.driver import Settings, run_chains
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.budget import count_chains, state_time
from transpiler_passes.frame_search.plans import first_plan, mutated
from transpiler_passes.frame_search.search import Plan, Route, Search, Task
from transpiler_passes.steps.objective import DEPTH_EXPONENTS


class Round(NamedTuple):
    """A round's share of the budget, and how many searches it makes at most."""

    share: float
    searches: int
    """For each chain. Rounds with many may also change the placement."""
    stride: int = 1
    """Only one chain in this many takes part, which makes its beam that much wider."""


ROUNDS = (*[Round(0.05, 60)] * 4, Round(0.08, 12), Round(0.1, 4), Round(0.12, 1), Round(0.5, 1, 2))
"""Half of the budget finds a plan, and half goes to two beams that are as wide as can be."""
_NARROWEST, _NARROW, _WIDEST = 4, 6, 16384
"""Below these a beam wanders, and says little about its plan. A wider one leaves the cache."""
_CALL_TIME = 2e-4
"""The seconds that Python takes round one stretch of a search."""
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
        each = (length + 8) * state_time(graph, chain.plan.window)
        overhead = _CALL_TIME * (1 + length / chain.plan.stretch)
        left = share * self.seconds / max(1, self.chains // stride)
        searches = int(np.clip(left / (_NARROW * each + overhead), 1, most))
        width = int(np.clip((left / searches - overhead) / each, _NARROWEST, _WIDEST))
        limit, lowest = self.limit, math.inf
        for trial in range(searches):
            # Chains that were given the same plan must not repeat the same search.
            keep = trial == 0 and (searches > 2 or index == 0)
            plan = chain.plan
            if not keep:
                plan = mutated(plan, self.task, random, boldly=most > 4, movable=self.movable)
            route = search.run(plan, width, limit)
            moves = limit if route is None else len(route.rows)
            if route is not None and (cost := moves * route.depth**exponent) <= lowest:
                limit, lowest = min(limit, int(moves * (1 + 0.2 * exponent))), cost
                chain = replace(chain, plan=plan, recent=cost, length=moves)
                if cost < chain.best_cost:
                    best = {"best_shape": chain.shape, "best_plan": plan, "route": route}
                    chain = replace(chain, best_cost=cost, **best)  # type: ignore[arg-type]
            # A guess that was too low must not multiply the work.
            left -= width * each * (moves + 8) / (length + 8) + overhead
            if left < 0 or stop_requested():
                break
        return chain if math.isfinite(lowest) else replace(chain, length=self.limit)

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
        route = Route(np.zeros((0, 4), np.int64), 0, np.arange(count))
        return Found(0, plan, best_cost=0, best_plan=plan, route=route)
    length = min(limit, _MOVES_PER_STRING * count + 50)
    while plan.window > 8 and length * state_time(graph, plan.window) > max(
        seconds / _NARROWEST, 0.15
    ):
        plan = plan._replace(window=plan.window // 2)
    affordable = seconds / (_NARROW * length * state_time(graph, plan.window) + _CALL_TIME)
    chains = int(np.clip(affordable / 8, 1, count_chains(settings)))
    # Rounds that the budget cannot pay for give way, but one narrow one finds the length.
    first = next(
        k
        for k in range(len(ROUNDS))
        if ROUNDS[k].share * affordable > chains or not ROUNDS[k + 1 :]
    )
    rounds = (
        ROUNDS[first:] if ROUNDS[first + 1 :] or affordable < 2 else (Round(0.1, 1), ROUNDS[-1])
    )
    seconds /= sum(part.share for part in rounds)
    portfolio = _Portfolio(task, shapes, movable, settings, seconds, limit, rounds, chains)
    starts = [Found(k % len(shapes), plan) for k in range(chains)]
    return run_chains(
        portfolio.advance, starts, len(rounds), settings, "frame search", regroup=portfolio.regroup
    ).best
