"""Choosing how to compile rotations. Each method gets a short trial, and the best ones the rest."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from statistics import median

from qiskit_tt_mappers.algebra.strings import PauliString, support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.budget import NARROWEST, seconds_for, state_time
from transpiler_passes.frame_search.search import MAX_QUBITS
from transpiler_passes.frame_search.unitary import BLOCK_QUBITS, searched_program, segments
from transpiler_passes.routing.program import BlockRouter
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

Method = Callable[[float], Program | None]
"""Makes a program within a budget, or gives up."""
_TRIAL_SHARE = 0.06
"""Of the budget, for each method's trial. Less would rank them by luck."""
_STRING_TIME = 1e-4
"""The seconds that writing out one string takes. A budget below that buys no second attempt."""
_CONTENDER = 1.25
"""A method whose trial is within this factor of the best may still win with the whole budget."""
_MAX_BLOCK_WIDTH = 4
"""Strings on more qubits stay where they are: gathering them costs more than a ladder's detours."""
_SMALL, _WIDE = 16, 32
"""Up to the first, frames beat blocks unless strings are few or pairs. Beyond the second, blocks
are tried even if most strings are long."""
_PATCH_RATIOS, _FEW_LONG = (1.5, 2.5), 8
"""More long strings than a few are also searched in patches, this much wider than they are."""
_FRAME_SHARE = 0.5
"""Of a budget, what frames spend. They gain less from the rest than blocks do: about 2%."""
LADDERS_AT_BEST = 0.3
"""Ladders are not built to challenge a program below this share of their unshared count."""
_FEWEST_ROWS, _GRACE = 12, 0.02
"""Frames are skipped if the narrowest search that scores this many rows overruns twice the budget
by more than these seconds, which a small request can always spare."""


def rotation_program(
    request: Request, graph: DeviceGraph, settings: Settings, seconds: float
) -> Program:
    """The best program found for the request, by ``settings.objective``."""
    strings, trees = request.strings, SteinerTrees(graph)
    bound = ladder_bound(strings, trees)
    if not settings.effort or bound <= 2:
        return ladder_program(request, graph, settings.objective)
    contest = _Contest(graph, settings.objective)
    methods = _block_methods(request, graph, settings)
    trials = [contest.enter(method, _TRIAL_SHARE * seconds) for method in methods]
    frames: Method = partial(_by_frames, request, graph, settings, contest, bound)
    trials.append(contest.enter(frames, _TRIAL_SHARE * seconds) if methods else 0.0)
    leaders = [
        m
        for m, cost in zip([*methods, frames], trials, strict=True)
        if cost <= _CONTENDER * contest.lowest
    ]
    is_spent = stop_requested() or seconds < _STRING_TIME * len(strings)
    for method in leaders if not (is_spent and contest.programs) else ():
        contest.enter(method, (1 - _TRIAL_SHARE * len(trials)) * seconds / len(leaders))
    if not contest.programs or (contest.fewest > LADDERS_AT_BEST * bound and not is_spent):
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
    request = Request(strings, (), free_start, free_end)
    return rotation_program(request, graph, settings, share * seconds_for(len(strings), settings))


class _Contest:
    """The programs so far, and the least cost and gate count among them."""

    def __init__(self, graph: DeviceGraph, objective: str) -> None:
        self._graph, self.exponent = graph, DEPTH_EXPONENTS[objective]
        self.programs: list[Program] = []
        self.lowest = self.fewest = float("inf")

    def enter(self, method: Method, seconds: float) -> float:
        """Runs a method. Its cost scales like a gate count, and is infinite if it gave up."""
        if (program := method(seconds)) is None:
            return float("inf")
        gates, depth, _ = size_of(program.steps, self._graph)
        cost = (gates * depth**self.exponent) ** (1 / (1 + self.exponent))
        self.programs.append(program)
        self.lowest, self.fewest = min(self.lowest, cost), min(self.fewest, gates)
        return cost


def _block_methods(request: Request, graph: DeviceGraph, settings: Settings) -> list[Method]:
    weights = [w for string in request.strings if (w := string.support.bit_count()) > 1]
    local = [weight for weight in weights if weight <= _MAX_BLOCK_WIDTH]
    size = support_of(request.strings).bit_count()
    if size <= _SMALL:
        is_suited = max(weights) == 2 or len(weights) <= 2 * size
    else:
        is_suited = size > _WIDE or 2 * len(local) >= len(weights)
    methods: list[Method] = []
    with suppress(ValueError):
        if is_suited:
            router = BlockRouter(request, graph, max(local, default=2), settings)
            stays = not (graph.is_complete or (request.free_start and request.free_end))
            methods += [router.routed, router.in_place] if stays else [router.routed]
        long = sorted(weight for weight in weights if weight > _MAX_BLOCK_WIDTH)
        if size > _SMALL and len(long) > _FEW_LONG:
            for width in {min(BLOCK_QUBITS, int(ratio * median(long))) for ratio in _PATCH_RATIOS}:
                if width < 2 * size / 3:
                    methods.append(BlockRouter(request, graph, width, settings).in_place)
    return methods


def _by_frames(
    request: Request,
    graph: DeviceGraph,
    settings: Settings,
    contest: _Contest,
    bound: int,
    seconds: float,
) -> Program | None:
    """One search if 64 qubits hold all the strings, and else one for each run that they hold."""
    parts = list(segments(request.strings, SteinerTrees(graph)))
    limit = int(min(bound, 2 * _CONTENDER * contest.fewest))
    widest = graph.subgraph(graph.working[: min(MAX_QUBITS, max(size for _, size in parts))])
    least = limit * NARROWEST * state_time(widest, _FEWEST_ROWS)
    if contest.programs and least > 2 * seconds + _GRACE:
        return None
    seconds *= _FRAME_SHARE
    if len(parts) == 1 and parts[0][1] <= MAX_QUBITS:
        return searched_program(request, graph, settings, seconds, limit)
    programs = []
    for span, size in parts:
        part = Request(
            request.strings[span.start : span.stop], request.groups[span.start : span.stop]
        )
        programs.append(ladder_program(part, graph, settings.objective))
        if len(span) > 1 and size <= MAX_QUBITS and programs[-1].cost > 2:
            share = seconds * len(span) / len(request.strings)
            programs[-1] = (
                searched_program(part, graph, settings, share, programs[-1].cost - 1)
                or programs[-1]
            )
    return polished(joined(programs, [len(span) for span, _ in parts]))
