"""A route that is under way: its moves so far, and where they lead."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import Move, PauliString
from transpiler_passes.frame_search.beam import BeamLeg


@dataclass(frozen=True, eq=False)
class Walk:
    """The legs of a search so far.

    Attributes:
        starts: The placements that still compete, of shape (starts, qubits).
        frames: The frame of each, as in ``Start``.
        levels: Each qubit's depth.
        waiting: The numbers of the strings that have not gone.
        legs: For each leg, the rows (a, σ, b, τ) of its moves.
        emitted: For each leg, its strings.
        length: The moves of all legs.
        closing: How many of them came after the last string.
        is_done: Whether all strings have gone, and the frame is the wanted one.
    """

    starts: Array
    frames: Array
    levels: Array
    waiting: Array
    legs: tuple[Array, ...] = ()
    emitted: tuple[Array, ...] = ()
    length: int = 0
    closing: int = 0
    is_done: bool = False

    @property
    def rows(self) -> Array:
        """All its moves."""
        return np.concatenate([np.zeros((0, 4), np.int64), *self.legs])

    def after(self, leg: BeamLeg, *, is_done: bool) -> "Walk":
        """The walk with a further leg of the beam."""
        return Walk(
            starts=self.starts[[leg.origin]],
            frames=leg.frame[None],
            levels=leg.levels,
            waiting=self.waiting[np.isin(self.waiting, leg.emitted, invert=True, kind="table")],
            legs=(*self.legs, leg.moves),
            emitted=(*self.emitted, leg.emitted),
            length=self.length + len(leg.moves),
            closing=self.closing + leg.closing,
            is_done=is_done,
        )

    def forced(self, moves: Sequence[Move]) -> "Walk":
        """The walk with a ladder for a string that waits, or else with the moves that end it."""
        is_ending = not len(self.waiting)
        return replace(
            self,
            frames=_moved(self.frames[0], moves)[None],
            levels=_raised(self.levels, moves),
            legs=(*self.legs, np.array(moves, np.int64).reshape(-1, 4)),
            length=self.length + len(moves),
            closing=self.closing + len(moves) if is_ending else 0,
            is_done=is_ending,
        )

    def without_ending(self) -> "Walk":
        """The walk up to its last string."""
        rows = self.rows
        length = self.length - self.closing
        moves = [Move(*row) for row in rows.tolist()]
        return replace(
            self,
            frames=_moved(self.frames[0], moves[length:][::-1])[None],  # A move undoes itself.
            levels=_raised(np.zeros_like(self.levels), moves[:length]),
            legs=(rows[:length],),
            length=length,
            closing=0,
            is_done=False,
        )


def _raised(levels: Array, moves: Sequence[Move]) -> Array:
    raised = levels.tolist()
    for move in moves:
        raised[move.a] = raised[move.b] = max(raised[move.a], raised[move.b]) + 1
    return np.array(raised, np.int64)


def _moved(frame: Array, moves: Sequence[Move]) -> Array:
    x, z = frame.T.copy()
    for move in moves:
        sigma = PauliString.single(move.a, move.sigma)
        tau = PauliString.single(move.b, move.tau)
        gains_tau = _anticommute(x, z, sigma)
        gains_sigma = _anticommute(x, z, tau)
        for rows, letter in ((gains_tau, tau), (gains_sigma, sigma)):
            x[rows] ^= np.uint64(letter.x)
            z[rows] ^= np.uint64(letter.z)
    return np.stack([x, z], axis=1)


def _anticommute(x: Array, z: Array, letter: PauliString) -> Array:
    return (x & np.uint64(letter.z)) != (z & np.uint64(letter.x))  # type: ignore[no-any-return]
