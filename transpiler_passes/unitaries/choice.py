"""Choosing how to compile rotations: a contest among the frame search, the router and ladders.

In each stage the methods that lag get a short trial, and those that may win share the rest.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from operator import le

from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.budget import seconds_for
from transpiler_passes.frame_search.stages import stages_of
from transpiler_passes.steps.ladders import ladder_bound
from transpiler_passes.steps.objective import DEPTH_EXPONENTS, Size, size_of
from transpiler_passes.steps.program import Program, Request, ladder_program
from transpiler_passes.unitaries.by_blocks import Method, block_methods
from transpiler_passes.unitaries.by_frames import FrameMethod

LADDERS_AT_BEST = 0.3
"""Ladders are not built to challenge a program below this share of their unshared count."""
_TRIAL_SHARE = 0.06
"""Of a stage, for each method's trial. Less would rank them by luck."""
_STRING_TIME = 1e-4
"""The seconds that writing out one string takes. A budget below that buys no further attempt."""
_CONTENDER = 1.25
"""A method within this factor of the best may still win with more of the budget."""
_SIDE_WEIGHT = 0.15
"""The budget of a method that may win only on gates or only on depth, beside one that may win on
the balance of the two. More serves those objectives at the cost of the default."""
_FRAME_SHARE = 0.5
"""Of a budget, what frames spend. They gain less from the rest than blocks do: about 2%."""
_GRACE = 0.02
"""Seconds by which a frame search may overrun twice its budget. A small request can spare them."""


def frame_programs(
    strings: Sequence[PauliString],
    graph: DeviceGraph,
    settings: Settings,
    *,
    free_start: bool = False,
    free_end: bool = False,
    share: float = 1.0,
) -> list[Program]:
    """The candidates for strings in order that no other beats on gates, depth and error at once.

    They do not depend on the objective. With more effort, each is kept or beaten.
    """
    request = Request(strings, free_start=free_start, free_end=free_end)
    seconds = share * seconds_for(len(strings))
    return finished_contest(request, graph, settings, seconds).unbeaten()


def frame_program(
    strings: Sequence[PauliString],
    graph: DeviceGraph,
    settings: Settings,
    *,
    free_start: bool = False,
    free_end: bool = False,
    share: float = 1.0,
) -> Program:
    """The best of ``frame_programs`` by the objective."""
    request = Request(strings, free_start=free_start, free_end=free_end)
    return rotation_program(request, graph, settings, share * seconds_for(len(strings)))


def frame_records(request: Request, graph: DeviceGraph, settings: Settings) -> list[Program]:
    """Candidates for a caller that repeats or trims them, and so ranks them by its own measure."""
    return finished_contest(request, graph, settings, seconds_for(len(request.strings))).records()


def rotation_program(
    request: Request, graph: DeviceGraph, settings: Settings, seconds: float
) -> Program:
    """The best program for a request by the objective. ``seconds`` is the budget at effort 1."""
    return finished_contest(request, graph, settings, seconds).best(settings.objective)


def finished_contest(
    request: Request, graph: DeviceGraph, settings: Settings, seconds: float
) -> "Contest":
    """The contest after all stages of this effort, for this budget at effort 1."""
    contest = Contest(request, graph)
    if not settings.effort:
        contest.enter_ladders()
        return contest
    for stage in stages_of(settings, seconds=seconds, strings=len(request.strings)):
        contest.advance(stage.settings, stage.share * seconds)
    return contest


class Contest:
    """The candidates for one request, and how each method has done so far."""

    def __init__(self, request: Request, graph: DeviceGraph) -> None:
        self._request = request
        self._graph = graph
        self._unshared = ladder_bound(request.strings, SteinerTrees(graph))
        self._candidates: list[tuple[Size, Program]] = []
        self._sizes: dict[Method, list[Size]] = {}
        self._has_ladders = False

    def best(self, objective: str) -> Program:
        """The first candidate that is best by an objective."""
        return min(self._candidates, key=lambda entry: entry[0].rank(objective))[1]

    def unbeaten(self) -> list[Program]:
        """The candidates that no other beats on every count. Of equal ones, the first."""
        kept: list[tuple[Size, Program]] = []
        for size, program in sorted(self._candidates, key=lambda entry: entry[0]):
            if not any(
                other.depth <= size.depth and other.error <= size.error for other, _ in kept
            ):
                kept.append((size, program))
        return [program for _, program in kept]

    def records(self) -> list[Program]:
        """The candidates that no earlier one beat on every count. More effort only adds to them."""
        kept: list[tuple[Size, Program]] = []
        for size, program in self._candidates:
            if not any(all(map(le, other, size)) for other, _ in kept):
                kept.append((size, program))
        return [program for _, program in kept]

    def advance(self, settings: Settings, seconds: float) -> None:
        """Runs one stage."""
        if self._unshared <= 2:
            self.enter_ladders()
            return
        if self._candidates and stop_requested():
            return
        least = _STRING_TIME * len(self._request.strings)
        trials = 0
        if len(self._methods) > 1 and (not self._candidates or _TRIAL_SHARE * seconds > least):
            for method in [method for method in self._methods if not self._weight(method)]:
                self._enter(method, settings, _TRIAL_SHARE * seconds)
                trials += 1
        is_spent = stop_requested() or seconds < least
        if not (is_spent and self._candidates):
            weights = [self._weight(method) for method in self._methods]
            if len(weights) == 1:
                weights = [1.0]
            rest = (1 - _TRIAL_SHARE * trials) * seconds
            for method, weight in zip(self._methods, weights, strict=True):
                if weight:
                    self._enter(method, settings, rest * weight / sum(weights))
        ladders_may_win = self._fewest_gates() > LADDERS_AT_BEST * self._unshared
        if not self._candidates or (ladders_may_win and not is_spent):
            self.enter_ladders()

    def enter_ladders(self) -> None:
        """Adds the plain ladder circuits, once."""
        if self._has_ladders:
            return
        self._has_ladders = True
        # Only with all-to-all coupling is there a shallower kind of ladder.
        for objective in ("balanced", "depth") if self._graph.is_complete else ("balanced",):
            program = ladder_program(self._request, self._graph, objective)
            self._candidates.append((size_of(program.steps, self._graph), program))

    @cached_property
    def _frames(self) -> FrameMethod:
        return FrameMethod(self._request, self._graph)

    @cached_property
    def _methods(self) -> list[Method]:
        return [*block_methods(self._request, self._graph), self._by_frames]

    def _by_frames(self, settings: Settings, seconds: float) -> list[Program]:
        limit = int(min(self._unshared, 2 * _CONTENDER * self._fewest_gates()))
        if self._candidates and self._frames.least_seconds(limit) > 2 * seconds + _GRACE:
            return []
        return self._frames.improve(settings, _FRAME_SHARE * seconds, limit)

    def _enter(self, method: Method, settings: Settings, seconds: float) -> None:
        for program in method(settings, seconds):
            size = size_of(program.steps, self._graph)
            self._candidates.append((size, program))
            self._sizes.setdefault(method, []).append(size)

    def _fewest_gates(self) -> float:
        return min((size.gates for size, _ in self._candidates), default=math.inf)

    def _weight(self, method: Method) -> float:
        """A method's claim on a stage's budget. It is 0 for one that lags or has given nothing."""
        if method not in self._sizes:
            return 0.0
        everyone = [size for sizes in self._sizes.values() for size in sizes]
        for objective, weight in (
            ("balanced", 1.0),
            ("gates", _SIDE_WEIGHT),
            ("depth", _SIDE_WEIGHT),
        ):
            own = _lowest_cost(self._sizes[method], objective)
            if own <= _CONTENDER * _lowest_cost(everyone, objective):
                return weight
        return 0.0


def _lowest_cost(sizes: Sequence[Size], objective: str) -> float:
    """The least gates × depth to the objective's power, scaled to grow like a gate count."""
    power = DEPTH_EXPONENTS[objective]
    return float(min((size.gates * size.depth**power) ** (1 / (1 + power)) for size in sizes))
