"""The beam search over moves on coupled pairs, for at most 64 qubits: its start and its result."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.lanes import padded
from transpiler_passes.frame_search.beam_state import PLANE_QUBITS, Layout
from transpiler_passes.frame_search.beam_step import PAUSED, Beam, BeamProgress, advance
from transpiler_passes.frame_search.costs import Costs
from transpiler_passes.frame_search.endings import Ending
from transpiler_passes.frame_search.moves import FAN, MoveTable
from transpiler_passes.frame_search.queue import Queue
from transpiler_passes.frame_search.score import Scratch
from transpiler_passes.frame_search.shortlist import Shortlist
from transpiler_passes.frame_search.weights import Score

SPARE = 2
"""Candidates kept for each place in the beam, since many are duplicates."""
EXTRA = 96
"""Candidates kept on top of those."""
MAX_STEPS = 1 << 14
"""Of one search, so that its depth fits in 16 bits."""
_SEEN_PER_STATE = 8
"""The table of signatures remembers about this many steps, so that a state cannot come back."""
_SEEN_BITS = (10, 20)
"""The least and the most bits of an index into that table."""
_STATES_PER_CALL = 1 << 16
"""Bounds the wait after Ctrl-C, which Python sees only between calls of the kernel."""
_PLANE_SHIFTS = np.arange(0, 64, PLANE_QUBITS, dtype=np.uint64).reshape(-1, 1, 1)


class Goal(NamedTuple):
    """What the search may do, and how it must end."""

    moves: MoveTable
    allowed: int
    """A mask of the kinds of move that may be made."""
    ending: Ending
    homes: tuple[int, ...] = ()
    """With ``Ending.IDENTITY``, the qubit on which each qubit must end."""


class Start(NamedTuple):
    """Where a search starts.

    Attributes:
        frames: Those that compete, of shape (frames, 2·qubits, 2). They hold the image of each X
            and then of each Z, as an X word and a Z word.
        levels: Each qubit's depth so far.
    """

    frames: Array
    levels: Array


class BeamLeg(NamedTuple):
    """Why a search stopped, the rows (a, σ, b, τ) of its moves, and where they lead."""

    status: int
    moves: Array
    frame: Array
    emitted: Array
    """The strings that went, in the queue's order."""
    levels: Array
    origin: int
    """Which of the start's frames they set out from."""
    closing: int
    """How many of the moves came after the last string."""


def beam_search(
    start: Start,
    queue: Queue,
    goal: Goal,
    costs: Costs,
    score: Score,
    *,
    window: int,
    width: int,
    max_steps: int,
    must_stop: Callable[[], bool] = bool,
) -> BeamLeg:
    """Searches for at most ``max_steps`` moves, keeping ``width`` states. It reorders the queue."""
    size = len(start.levels)
    beam = _new_beam(start, goal, window=window, width=width, steps=max_steps)
    layout = beam.layout
    scratch = Scratch.of(layout, size, score)
    progress = BeamProgress(alive=len(start.frames))
    while True:
        until = min(max_steps, progress.step + max(16, _STATES_PER_CALL // width))
        progress = advance(beam, queue, costs, score, scratch, progress, until)
        if progress.status != PAUSED or until == max_steps or must_stop():
            break
    last = beam.states[progress.step & 1, progress.best]
    planes = last[: layout.places].reshape(layout.planes, 2, layout.z)
    rows = (planes << _PLANE_SHIFTS[: layout.planes]).sum(axis=0).T
    waiting = last[layout.entries :][:window][rows[:window].any(axis=1)]
    return BeamLeg(
        status=progress.status,
        moves=_traced(beam, progress),
        frame=rows[_frame_rows(layout, size)],
        emitted=np.delete(queue.order[: last[layout.head]], waiting),
        levels=last[layout.levels :][:size] + (start.levels.max() - MAX_STEPS),
        origin=int(last[layout.origin]),
        closing=int(last[layout.closing]),
    )


def _traced(beam: Beam, last: BeamProgress) -> Array:
    """The moves that led to the best state."""
    code_bits = beam.moves.code_bits
    numbers = []
    place = last.best
    for step in reversed(range(last.step)):
        numbers.append(beam.history.item(step, place))
        place = numbers[-1] >> code_bits
    return beam.moves.rows[np.array(numbers[::-1], np.int64) % (1 << code_bits)]


def _frame_rows(layout: Layout, size: int) -> Array:
    return layout.frame + np.add.outer([0, padded(size)], np.arange(size)).ravel()


def _new_beam(start: Start, goal: Goal, *, window: int, width: int, steps: int) -> Beam:
    size = len(start.levels)
    xs = start.frames[:, :size]
    zs = start.frames[:, size:]
    undoes_frame = goal.ending in (Ending.PERMUTED, Ending.IDENTITY)
    if undoes_frame:
        tails = xs ^ zs  # The image of each Y.
    elif goal.ending is Ending.DIAGONAL:
        tails = zs
    else:
        tails = zs[:, :0]
    layout = Layout.of(window, tails.shape[1], size, undoes_frame=undoes_frame)
    frame_rows = _frame_rows(layout, size)
    rows = np.zeros((len(start.frames), layout.z, 2), np.uint64)
    rows[:, layout.tail : layout.tail + tails.shape[1]] = tails
    rows[:, frame_rows] = start.frames
    planes = rows.transpose(0, 2, 1)[:, None] >> _PLANE_SHIFTS[: layout.planes]

    states = _aligned((2, width, layout.end))
    first = states[0, : len(start.frames)]
    first[:] = 0
    first[:, : layout.places] = planes.reshape(len(first), -1)  # Keeps the lowest 16 bits.
    first[:, layout.origin] = np.arange(len(first))
    first[:, layout.levels :][:, :size] = np.maximum(
        start.levels - start.levels.max() + MAX_STEPS, 0
    )
    first[:, layout.depth] = MAX_STEPS
    homes = np.zeros(layout.z, np.uint64)
    if goal.ending is Ending.IDENTITY:
        masks = [1 << qubit for qubit in goal.homes]
        homes[layout.tail : layout.tail + size] = masks
        homes[frame_rows] = 2 * masks
    seen_bits = min(max((_SEEN_PER_STATE * width).bit_length(), _SEEN_BITS[0]), _SEEN_BITS[1])
    return Beam(
        states=states,
        layout=layout,
        moves=goal.moves,
        allowed=goal.allowed,
        homes=homes,
        is_group=goal.ending is Ending.DIAGONAL,
        history=np.empty((steps, width), np.uint32),
        shortlist=Shortlist.of(SPARE * width + EXTRA, FAN),
        changes=np.empty(FAN, np.int16),
        seen=np.zeros(1 << seen_bits, np.uint32),
    )


def _aligned(shape: tuple[int, int, int]) -> Array:
    """Empty words that start a cache line, so that no lanes straddle two."""
    size = 2 * shape[0] * shape[1] * shape[2]
    raw = np.empty(size + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][:size].view(np.uint16).reshape(shape)
