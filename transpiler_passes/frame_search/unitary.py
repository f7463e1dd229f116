"""Pauli rotations on a device, as the same unitary, by frame search."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.strings import PauliString, X, support_of
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.endings import Ending, closing_turns
from transpiler_passes.frame_search.plans import first_plan
from transpiler_passes.frame_search.portfolio import FrameSearch
from transpiler_passes.frame_search.search import (
    MAX_QUBITS,
    BeamPlan,
    BeamSearcher,
    Route,
    SearchTask,
)
from transpiler_passes.steps.frame import relabel
from transpiler_passes.steps.ladders import ladder_bound
from transpiler_passes.steps.peephole import simplify
from transpiler_passes.steps.phase import permutation_phase
from transpiler_passes.steps.program import (
    SWAP_MOVES,
    Program,
    Request,
    on_region,
    polished,
    steiner_program,
)
from transpiler_passes.steps.replay import Replay
from transpiler_passes.steps.schedule import shallower

_SMALL_BLOCK = 8
"""Up to this many qubits, a block's search always beats ladders."""
BLOCK_QUBITS = 48
"""Beyond this many, it is not tried."""
_BLOCK_WIDTHS = (4, 2048)
"""A narrower beam wanders, and a wider one finds nothing more."""
PAIR_WIDTH = 32
"""A beam this wide holds every frame of two qubits that matters."""
_SMALL_TAILS = ((1.0, 0.81), (0.3, 0.81))
"""The tail's (weight, decay) in each of a small block's two searches."""
_LARGE_TAILS = ((0.5, 0.6), (0.2, 0.98))
"""The same for a large block, whose many tail rows would otherwise stall its strings."""
_BLOCK_STATE_TIME = 1.8e-6
"""The seconds for a state of a small block's two searches."""


class UnitarySearch:
    """One frame search across all the strings of a request, which fit in 64 connected qubits."""

    def __init__(self, request: Request, graph: DeviceGraph) -> None:
        self._region = list(ones(SteinerTrees(graph).nodes(support_of(request.strings))))
        ending = Ending.PERMUTED if request.free_end else Ending.IDENTITY
        self._task = SearchTask(
            strings=on_region(request.strings, self._region),
            ending=Ending.FREE if request.mirrored else ending,
            groups=request.groups,
        )
        shapes = [graph.subgraph(self._region)]
        self._search = FrameSearch(self._task, shapes, movable=request.free_start)

    def improve(self, settings: Settings, seconds: float, limit: int) -> list[Program]:
        """Runs one stage, and returns its new programs of at most ``limit`` moves."""
        return [
            _finished(self._task, found.plan, found.route, self._region)
            for found in self._search.improve(settings, seconds, limit)
        ]


def replayed(task: SearchTask, plan: BeamPlan, route: Route) -> Replay:
    """A route's moves with their rotations."""
    strings = [string.relabelled(route.placement) for string in task.strings]
    options = {"order": route.order.tolist(), "groups": task.groups, "window": plan.window}
    replay = Replay(strings, len(route.placement), **options).extend(route.moves)
    if replay.waiting():
        raise AssertionError("the moves of a search leave out some rotations.")
    return replay


def block_width(sizes: Sequence[tuple[int, int]], seconds: float) -> int:
    """The beam that a budget affords for blocks of these numbers of strings and of qubits."""
    moves = sum(
        2 * (strings + 2 * qubits) * max(1, qubits / _SMALL_BLOCK) ** 1.5
        for strings, qubits in sizes
        if qubits > 2 and _is_searched(strings, qubits)
    )
    # A power of two, so that searches of nearly the same budget share their blocks.
    return 1 << int(np.log2(np.clip(seconds / _BLOCK_STATE_TIME / max(1, moves), *_BLOCK_WIDTHS)))


def _is_searched(strings: int, qubits: int) -> bool:
    """Ladders share all that one or two long strings can."""
    return qubits <= _SMALL_BLOCK or (strings > 2 and qubits <= BLOCK_QUBITS)


def block_program(
    strings: tuple[PauliString, ...],
    couplers: tuple[Edge, ...],
    size: int,
    *,
    width: int = _BLOCK_WIDTHS[1],
    groups: tuple[int, ...] = (),
    lands: tuple[int, ...] = (),
) -> Program:
    """A few strings on a few connected qubits, where one wide search is close to exhaustive.

    With ``lands`` (1, 0), two qubits end exchanged. ``groups`` are those of a ``Request``.
    """
    task = SearchTask(strings, Ending.IDENTITY, groups, lands)
    width = _BLOCK_WIDTHS[0] if stop_requested() else width
    return _block_program(task, couplers, size, PAIR_WIDTH if size < 3 else width)


@lru_cache(maxsize=4096)
def _block_program(task: SearchTask, couplers: tuple[Edge, ...], size: int, width: int) -> Program:
    graph = DeviceGraph("", dict.fromkeys(couplers, 0), (0,) * size)
    trees, count = SteinerTrees(graph), len(task.strings)
    limit, best = ladder_bound(task.strings, trees) + 3 * bool(task.lands), None
    if size > _SMALL_BLOCK:
        best = _by_ladders(task, graph)
        limit = best.cost - 1
    if _is_searched(count, size) and limit > 2:
        plan = first_plan(task, graph, "balanced")
        plan = plan._replace(window=min(plan.window, max(2, count)), stretch=limit + 1)
        tails = _LARGE_TAILS
        if size <= _SMALL_BLOCK:
            tails = _SMALL_TAILS
            # The beam is close to exhaustive here, so it need not give up states for variety.
            plan = plan._replace(score=plan.score._replace(trust=1.0, horizon=plan.window))
        for weight, decay in tails[: 1 + (width > _BLOCK_WIDTHS[0])]:
            trial = plan._replace(score=plan.score._replace(tail_weight=weight, tail_decay=decay))
            if (
                route := BeamSearcher(task, graph).run(trial, width, limit, short=True)
            ) is not None:
                best, limit = _finished(task, plan, route, list(range(size))), len(route.rows) - 1
    return best or _by_ladders(task, graph)


def _by_ladders(task: SearchTask, graph: DeviceGraph) -> Program:
    ladders = steiner_program(task.strings, graph, shallow=True)
    steps = ladders.steps + (SWAP_MOVES if task.lands else [])
    return polished(replace(ladders, steps=steps, ends=dict(enumerate(task.lands))))


def _finished(task: SearchTask, plan: BeamPlan, route: Route, region: list[int]) -> Program:
    """A search's moves, with their rotations and closing gates, on the qubits of the region."""
    replay = replayed(task, plan, route)
    steps = shallower(simplify([*replay.steps, *closing_turns(replay.frame, task.ending)])[0])
    starts = {q: region[k] for q, k in zip(region, route.placement, strict=True)}
    if task.ending is Ending.FREE:
        return Program(relabel(steps, region), 0, starts)
    rows = zip(region, replay.frame.pulled, strict=True)
    lands = {row[X].support.bit_length() - 1: qubit for qubit, row in rows}
    ends = {q: lands[k] for q, k in zip(region, route.placement, strict=True)}
    return Program(relabel(steps, region), -permutation_phase(steps, len(region)) % 8, starts, ends)


def segments(strings: Sequence[PauliString], trees: SteinerTrees) -> Iterator[tuple[range, int]]:
    """Runs of strings, and how many connected qubits hold each: at most 64, unless it is one."""

    def region_of(support: int) -> int | None:
        if not trees.graph.joins(support):
            return None
        nodes = trees.nodes(support)
        return nodes if nodes.bit_count() <= MAX_QUBITS else None

    if (whole := region_of(support_of(strings))) is not None:
        yield range(len(strings)), whole.bit_count()
        return
    first, support, size = 0, 0, 0
    for k, string in enumerate(strings):
        if (nodes := region_of(support | string.support)) is None:
            if k > first:
                yield range(first, k), size
            first, support, nodes = k, 0, trees.nodes(string.support)
        support, size = support | string.support, nodes.bit_count()
    yield range(first, len(strings)), size
