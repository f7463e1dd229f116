"""One frame search from one placement. It always ends, because a stall falls back on a ladder."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import ONE, Array, ones
from qiskit_tt_mappers.algebra.strings import Move, PauliString
from qiskit_tt_mappers.annealing.interrupts import stop_requested
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees
from transpiler_passes.frame_search.beam import MAX_STEPS, Goal, Start, beam_search
from transpiler_passes.frame_search.beam_state import MAX_WORD
from transpiler_passes.frame_search.beam_step import DONE, PAUSED, STALLED
from transpiler_passes.frame_search.costs import costs_of
from transpiler_passes.frame_search.endings import Ending, eliminate
from transpiler_passes.frame_search.moves import move_table
from transpiler_passes.frame_search.queue import Queue
from transpiler_passes.frame_search.walk import Walk
from transpiler_passes.frame_search.weights import Score
from transpiler_passes.steps.ladders import ladder

MAX_QUBITS = 64
_MAX_HISTORY = 1 << 24
"""States in one stretch, each of which takes four bytes until its end."""
_LONGER = 4
"""The factor on a stretch after one that emitted nothing."""
_LONG_ENDING = 0.55
"""An ending of more moves than this × qubits² is searched again. Elimination takes about 0.85."""
_SAMPLE = 100
"""Strings that are looked at, to tell how long they are."""
_ALL_MOVES = 0b111_111_111
_DIAGONAL_MOVES = 0b010_111_010
"""Masks of the kinds of move. A diagonal move has the letter Z on one end."""


class SearchTask(NamedTuple):
    """Strings to emit, in order up to commutation, and what the last frame must be."""

    strings: Sequence[PauliString]
    ending: Ending
    groups: Sequence[int] = ()
    """If given, strings with the same group, unless it is negative, may go in any order."""
    lands: Sequence[int] = ()
    """With ``Ending.IDENTITY``, where each qubit must end, if not where it starts."""

    @property
    def is_free(self) -> bool:
        """Whether all the strings may go in any order."""
        return len(set(self.groups)) == 1 and self.groups[0] >= 0


class BeamPlan(NamedTuple):
    """Where each of the strings' qubits starts, and how the search goes."""

    placement: tuple[int, ...]
    score: Score = Score()
    window: int = 16
    reach: int = 1
    patience: float = 0.0
    """These two are the queue's."""
    stretch: int = 1 << 30
    """After this many moves only the best state goes on, and its window is chosen afresh."""
    diagonal_moves: bool = False
    """Use only moves that keep Z strings so, which leaves nothing to repair at the end."""

    @property
    def rows(self) -> int:
        """The Pauli rows that a state's score takes, but for the tail."""
        return self.window + self.score.pair_rows


class Route(NamedTuple):
    """The rows (a, σ, b, τ) of moves, their depth, and an order in which they emit the strings."""

    rows: Array
    depth: int
    order: Array
    placement: tuple[int, ...]
    """Where each of the strings' qubits starts."""

    @property
    def moves(self) -> list[Move]:
        """The rows as moves."""
        return [Move(*row) for row in self.rows.tolist()]


class BeamSearcher:
    """Finds moves for a task on a connected graph of as many qubits. One to a thread."""

    def __init__(self, task: SearchTask, graph: DeviceGraph) -> None:
        self._task = task
        self._graph = graph
        self._costs = costs_of(graph)
        self._moves = move_table(tuple(graph.couplers))
        self._x, self._z = _words(task.strings).T.copy()
        self._groups = _numbered(task.groups or [-1] * len(task.strings))
        self._is_free = task.is_free

    def run(
        self,
        plan: BeamPlan,
        width: int,
        limit: int,
        *,
        short: bool = False,
        starts: Array | None = None,
        first_frame: Sequence[PauliString] = (),
    ) -> Route | None:
        """A route of at most ``limit`` moves, or None. Ctrl-C ends all but a ``short`` search.

        The rows of ``starts`` are placements that compete in one beam, in place of the plan's.
        There may be as many as its width, but only one where each qubit must end at home.
        ``first_frame`` holds the image of each qubit's X and then of each Z, if the search does not
        start from a placement.
        """
        size = len(plan.placement)
        if starts is None:
            starts = np.array([plan.placement])
        frames = np.zeros((len(starts), 2 * size, 2), np.uint64)
        frames[:, :size, 0] = frames[:, size:, 1] = ONE << starts.astype(np.uint64)
        if first_frame:
            frames[:] = _words(first_frame)
        walk = Walk(starts, frames, np.zeros(size, np.int64), waiting=np.arange(len(self._x)))
        walk = self._walked(walk, plan, width, limit, short=short)
        has_wandered = walk.closing > _LONG_ENDING * size**2
        if has_wandered and walk.length > walk.closing and not short:
            walk = self._with_shortest_ending(walk, plan, width, limit)
        if not walk.is_done or walk.length > limit:
            return None
        return Route(
            rows=walk.rows,
            depth=int(walk.levels.max()),
            order=np.concatenate(walk.emitted),
            placement=tuple(walk.starts[0].tolist()),
        )

    def _walked(self, walk: Walk, plan: BeamPlan, width: int, limit: int, *, short: bool) -> Walk:
        """The walk after further legs, until it is done, has ``limit`` moves, or is stopped."""
        planned = plan.stretch
        while not walk.is_done and walk.length <= limit and (short or not stop_requested()):
            # A fresh window is of no use to the last strings, and the ending needs the whole beam.
            stretch = planned if len(walk.waiting) > 2 * plan.window else limit
            steps = min(limit - walk.length, stretch, MAX_STEPS, _MAX_HISTORY // width)
            sees_all = len(walk.waiting) <= MAX_WORD
            leg = beam_search(
                Start(walk.frames, walk.levels),
                self._queue(plan, walk.waiting[:MAX_WORD]),
                self._goal(plan, walk, self._task.ending if sees_all else Ending.FREE),
                self._costs,
                Score(*map(float, plan.score)),  # An integer would compile the kernel again.
                window=plan.window,
                width=width,
                max_steps=steps,
                must_stop=lambda: not short and stop_requested(),
            )
            walk = walk.after(leg, is_done=leg.status == DONE and sees_all)
            if leg.status == STALLED:
                walk = walk.forced(self._forced(walk))
            elif leg.status == PAUSED and walk.length == limit:
                break
            # Only a longer stretch grows impatient, and in the end stalls.
            is_idle = leg.status == PAUSED and not len(leg.emitted)
            planned = _LONGER * steps if is_idle else plan.stretch
        return walk

    def _with_shortest_ending(self, walk: Walk, plan: BeamPlan, width: int, limit: int) -> Walk:
        """The best of the walk's own ending, plain elimination, and a beam with other weights."""
        cut = walk.without_ending()
        best = cut.forced(self._forced(cut))
        if walk.is_done and walk.length <= best.length:
            best = walk
        plan = plan._replace(score=plan.score._replace(trust=1.0))
        other = self._walked(cut, plan, width, min(limit, best.length - 1), short=False)
        return other if other.is_done and other.length < best.length else best

    def _queue(self, plan: BeamPlan, waiting: Array) -> Queue:
        return Queue(
            x=self._x,
            z=self._z,
            groups=self._groups,
            order=waiting.copy(),
            blockers=np.zeros(len(self._x), np.int64),
            settled=np.zeros(1, np.int64),
            reach=plan.reach,
            patience=float(plan.patience),
            is_free=self._is_free,
        )

    def _goal(self, plan: BeamPlan, walk: Walk, ending: Ending) -> Goal:
        if not plan.diagonal_moves or ending not in (Ending.FREE, Ending.DIAGONAL):
            return Goal(self._moves, _ALL_MOVES, ending, self._homes(walk))
        # A ladder may have spoilt the Z strings.
        is_diagonal = not walk.frames[:, self._graph.num_qubits :, 0].any()
        return Goal(self._moves, _DIAGONAL_MOVES, Ending.FREE if is_diagonal else ending)

    def _homes(self, walk: Walk) -> tuple[int, ...]:
        return tuple(self._task.lands or walk.starts[0].tolist())

    def _forced(self, walk: Walk) -> list[Move]:
        """A ladder for the first string that waits, or else the elimination that ends it all."""
        size = self._graph.num_qubits
        frame = walk.frames[0]
        if len(walk.waiting):
            first = self._task.strings[walk.waiting[0]]
            rows = frame[list(ones(first.x | first.z << size))]
            pushed = PauliString(*np.bitwise_xor.reduce(rows).tolist())
            return ladder(pushed, SteinerTrees(self._graph))
        images = [PauliString(*row) for row in frame.tolist()]
        pairs = {home: (images[size + j], images[j]) for j, home in enumerate(self._homes(walk))}
        return eliminate(pairs, self._graph, self._task.ending)


def typical_weight(strings: Sequence[PauliString]) -> float:
    """The mean number of letters, in a sample of the strings."""
    sample = strings[:: 1 + len(strings) // _SAMPLE]
    return sum(string.support.bit_count() for string in sample) / max(1, len(sample))


def _numbered(groups: Sequence[int]) -> Array:
    """The groups as numbers that a word holds. Each other string has a negative number of its own.

    Groups beyond those keep their order, which is always allowed.
    """
    given = np.array(groups, np.int64)
    numbers = np.unique(given, return_inverse=True)[1]
    is_grouped = (given >= 0) & (numbers < MAX_WORD)
    return np.where(is_grouped, numbers, -1 - np.arange(len(given)))


def _words(strings: Sequence[PauliString]) -> Array:
    return np.array([string[:2] for string in strings], np.uint64).reshape(-1, 2)
