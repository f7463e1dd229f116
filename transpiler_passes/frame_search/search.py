"""One frame search from one placement. It always ends, because a stall falls back on a ladder."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Z
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees, new_memo, wiring_of
from transpiler_passes.frame_search.beam import DONE, STALLED, beam_search
from transpiler_passes.frame_search.endings import Ending, eliminate
from transpiler_passes.steps.ladders import ladder
from transpiler_passes.steps.replay import Replay

MAX_QUBITS = 64
_MEMO_BITS = 17
_STATES_PER_CALL = 1 << 22
"""Bounds the memory of the kernel's history, and the wait after Ctrl-C."""
_ALL_MOVES = 0b111_111_111
_DIAGONAL_MOVES = 0b010_111_010


class Plan(NamedTuple):
    """Where each of the strings' qubits starts, and how states are scored."""

    placement: tuple[int, ...]
    decay: float = 0.8
    bonus: float = 8.0
    tail_weight: float = 0.5
    tail_decay: float = 0.85
    tail_exponent: float = 0.7
    sorting: float = 12.0
    window: int = 20
    diagonal_moves: bool = False
    """Use only moves that keep Z strings so, which leaves nothing to repair at the end."""


class Search:
    """Finds moves for the strings on a connected graph of as many qubits. One to a thread."""

    def __init__(self, strings: Sequence[PauliString], graph: DeviceGraph, ending: Ending) -> None:
        self._strings, self._graph, self._ending = strings, graph, ending
        self._packed = _words(strings)
        self._edges = np.array(list(graph.couplers), np.int64).reshape(-1, 2)
        slots = 1 << min(graph.num_qubits, _MEMO_BITS)
        keys, values = np.zeros(slots, np.uint64), np.zeros((slots, graph.num_qubits + 1), np.int8)
        self._costs = (keys, values, wiring_of(graph), new_memo(), np.zeros(1, np.uint64))

    def run(self, plan: Plan, width: int, limit: int) -> Array | None:
        """The rows (a, σ, b, τ) of at most ``limit`` moves, or None if it needs more."""
        size = self._graph.num_qubits
        start = [PauliString.single(qubit, c) for c in (X, Z) for qubit in plan.placement]
        frame, strings, replay = _words(start), self._packed, None
        moves = np.zeros((0, 4), np.int64)
        while True:
            steps = min(limit - len(moves), _STATES_PER_CALL // width)
            status, found = self._call(plan, strings, frame, width, steps)
            moves = np.concatenate([moves, found])
            if status == DONE:
                return moves
            if len(moves) >= limit:
                return None
            if replay is None:
                placed = [string.relabelled(plan.placement) for string in self._strings]
                replay = Replay(placed, size)
            waiting = replay.extend(as_moves(found)).waiting()
            if status == STALLED:
                if waiting:
                    forced = ladder(
                        replay.frame.push(placed[waiting[0]]), SteinerTrees(self._graph)
                    )
                else:
                    forced = eliminate(replay.frame, self._graph, self._ending)
                moves = np.concatenate([moves, np.array(forced, np.int64).reshape(-1, 4)])
                if len(moves) > limit or not waiting:
                    return None if len(moves) > limit else moves
                waiting = replay.extend(forced).waiting()
            frame, strings = _words([replay.frame.push(s) for s in start]), self._packed[waiting]

    def _call(
        self, plan: Plan, strings: Array, frame: Array, width: int, steps: int
    ) -> tuple[int, Array]:
        size, ending = self._graph.num_qubits, self._ending
        if ending is Ending.FREE:
            tail = frame[:0]
        elif ending is Ending.DIAGONAL:
            tail = frame[size:] if not plan.diagonal_moves or frame[size:, 0].any() else frame[:0]
        else:
            tail = np.concatenate([frame, frame[:size] ^ frame[size:]])
        homes = np.zeros(len(tail), np.uint64)
        if ending is Ending.IDENTITY:
            homes[:] = [1 << qubit for qubit in plan.placement] * 3
        allowed = _DIAGONAL_MOVES if plan.diagonal_moves and not len(tail) else _ALL_MOVES
        knobs: Any = tuple(map(float, plan[1:7]))
        return beam_search(
            strings,
            frame,
            tail,
            homes,
            ending is Ending.DIAGONAL,
            self._edges,
            allowed,
            self._costs,
            knobs,
            plan.window,
            width,
            steps,
        )


def as_moves(rows: Array) -> list[Move]:
    """Rows (a, σ, b, τ) as moves."""
    return [Move(*row) for row in rows.tolist()]


def _words(strings: Sequence[PauliString]) -> Array:
    return np.array([string[:2] for string in strings], np.uint64).reshape(-1, 2)
