"""Counting and relabelling the steps of a circuit. The steps and the frame are one layer down."""

from collections.abc import Iterable, Sequence

from qiskit_tt_mappers.algebra.frame import QUARTER, Frame, Step, Turn
from qiskit_tt_mappers.algebra.strings import Move

__all__ = ["QUARTER", "Frame", "Step", "Turn", "count_moves", "relabel"]


def count_moves(steps: Iterable[Step]) -> int:
    """The number of two-qubit gates."""
    return sum(isinstance(step, Move) for step in steps)


def relabel(steps: Iterable[Step], qubits: Sequence[int] | dict[int, int]) -> list[Step]:
    """The steps with qubit q renamed ``qubits[q]``."""
    return [
        Move(qubits[s.a], s.sigma, qubits[s.b], s.tau)
        if isinstance(s, Move)
        else Turn(qubits[s.qubit], *s[1:])
        for s in steps
    ]
