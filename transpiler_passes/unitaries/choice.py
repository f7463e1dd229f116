"""Choosing how to compile rotations. Each method gets a short trial, and the best ones the rest.

The methods are the frame search, the router with its blocks, and plain ladders.
"""

import math
from collections.abc import Sequence

from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.budget import NARROWEST, seconds_for, state_time
from transpiler_passes.frame_search.search import MAX_QUBITS
from transpiler_passes.frame_search.unitary import searched_program, segments
from transpiler_passes.steps.ladders import ladder_bound
from transpiler_passes.steps.objective import DEPTH_EXPONENTS, size_of
from transpiler_passes.steps.program import (
    Program,
    Request,
    best_program,
    joined,
    ladder_program,
    polished,
)
from transpiler_passes.unitaries.by_blocks import Method, block_methods

LADDERS_AT_BEST = 0.3
"""Ladders are not built to challenge a program below this share of their unshared count."""
_TRIAL_SHARE = 0.06
"""Of the budget, for each method's trial. Less would rank them by luck."""
_STRING_TIME = 1e-4
"""The seconds that writing out one string takes. A budget below that buys no second attempt."""
_CONTENDER = 1.25
"""A method whose trial is within this factor of the best may still win with the whole budget."""
_FRAME_SHARE = 0.5
"""Of a budget, what frames spend. They gain less from the rest than blocks do: about 2%."""
_FEWEST_ROWS = 12
"""The Pauli rows that the cheapest useful frame search scores in each state."""
_GRACE = 0.02
"""Seconds by which that search may overrun twice its budget. A small request can spare them."""


def rotation_program(
    request: Request, graph: DeviceGraph, settings: Settings, seconds: float
) -> Program:
    """The best program that this budget finds for the request, by ``settings.objective``."""
    unshared = ladder_bound(request.strings, SteinerTrees(graph))
    if not settings.effort or unshared <= 2:
        return ladder_program(request, graph, settings.objective)
    contest = _Contest(graph, settings.objective)

    def by_frames(seconds: float) -> Program | None:
        limit = int(min(unshared, 2 * _CONTENDER * contest.fewest_gates))
        may_give_up = bool(contest.programs)
        return _by_frames(request, graph, settings, seconds, limit=limit, may_give_up=may_give_up)

    methods = [*block_methods(request, graph, settings), by_frames]
    leaders = methods
    if len(methods) > 1:
        costs = [contest.enter(method, _TRIAL_SHARE * seconds) for method in methods]
        highest = _CONTENDER * contest.lowest_cost
        leaders = [method for method, cost in zip(methods, costs, strict=True) if cost <= highest]
    is_spent = stop_requested() or seconds < _STRING_TIME * len(request.strings)
    if not (is_spent and contest.programs):
        rest = (1 - _TRIAL_SHARE * len(methods)) * seconds
        for method in leaders:
            contest.enter(method, rest / len(leaders))
    ladders_may_win = contest.fewest_gates > LADDERS_AT_BEST * unshared
    if not contest.programs or (ladders_may_win and not is_spent):
        contest.programs.append(ladder_program(request, graph, settings.objective))
    return best_program(contest.programs, graph, settings.objective)


def frame_program(
    strings: Sequence[PauliString],
    graph: DeviceGraph,
    settings: Settings,
    *,
    free_start: bool = False,
    free_end: bool = False,
    share: float = 1.0,
) -> Program:
    """``rotation_program`` for strings in order, with a share of their usual budget."""
    request = Request(strings, free_start=free_start, free_end=free_end)
    return rotation_program(request, graph, settings, share * seconds_for(len(strings), settings))


class _Contest:
    """The programs so far, and the least cost and gate count among them."""

    def __init__(self, graph: DeviceGraph, objective: str) -> None:
        self._graph = graph
        self._exponent = DEPTH_EXPONENTS[objective]
        self.programs: list[Program] = []
        self.lowest_cost = math.inf
        self.fewest_gates = math.inf

    def enter(self, method: Method, seconds: float) -> float:
        """Runs a method. Its cost scales like a gate count, and is infinite if it gave up."""
        program = method(seconds)
        if program is None:
            return math.inf
        gates, depth, _ = size_of(program.steps, self._graph)
        cost = (gates * depth**self._exponent) ** (1 / (1 + self._exponent))
        self.programs.append(program)
        self.lowest_cost = min(self.lowest_cost, cost)
        self.fewest_gates = min(self.fewest_gates, gates)
        return cost


def _by_frames(
    request: Request,
    graph: DeviceGraph,
    settings: Settings,
    seconds: float,
    *,
    limit: int,
    may_give_up: bool,
) -> Program | None:
    """One search if 64 qubits hold all the strings, and else one for each run that they hold."""
    runs = list(segments(request.strings, SteinerTrees(graph)))
    most_qubits = max(size for _, size in runs)
    widest = graph.subgraph(graph.working[: min(MAX_QUBITS, most_qubits)])
    least_seconds = limit * NARROWEST * state_time(widest, _FEWEST_ROWS)
    if may_give_up and least_seconds > 2 * seconds + _GRACE:
        return None
    seconds *= _FRAME_SHARE
    if len(runs) == 1 and most_qubits <= MAX_QUBITS:
        return searched_program(request, graph, settings, seconds, limit)
    programs = []
    for span, size in runs:
        part = Request(
            strings=request.strings[span.start : span.stop],
            groups=request.groups[span.start : span.stop],
        )
        program = ladder_program(part, graph, settings.objective)
        if len(span) > 1 and size <= MAX_QUBITS and program.cost > 2:
            share = seconds * len(span) / len(request.strings)
            program = searched_program(part, graph, settings, share, program.cost - 1) or program
        programs.append(program)
    return polished(joined(programs, [len(span) for span, _ in runs]))
