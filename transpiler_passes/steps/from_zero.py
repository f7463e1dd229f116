"""Dropping the two-qubit gates that do nothing because a circuit starts from |0…0⟩."""

from collections import defaultdict
from collections.abc import Iterable

from qiskit_tt_mappers.algebra.strings import Move, PauliString, Z
from transpiler_passes.steps.frame import QUARTER, Step, Turn


def without_idle_moves(steps: Iterable[Step]) -> list[Step]:
    """Steps that make the same state from |0…0⟩, up to a phase, at any angles.

    A move C(σ, τ) applies τ to one qubit if σ is −1 on the other. So it is a Pauli gate, or
    nothing, while either qubit is still an eigenstate of its letter.
    """
    # For each qubit, the signed letter (on qubit 0) that is +1 on it, or None if none is known.
    known: dict[int, PauliString | None] = defaultdict(lambda: PauliString.single(0, Z))
    kept: list[Step] = []
    for step in steps:
        for own in _without_known_control(step, known) if isinstance(step, Move) else [step]:
            kept.append(own)
            if isinstance(own, Move):
                known[own.a] = known[own.b] = None
            else:
                known[own.qubit] = _after_turn(known[own.qubit], own)
    return kept


def _without_known_control(move: Move, known: dict[int, PauliString | None]) -> list[Step]:
    for control, sigma, target, tau in (move, (move.b, move.tau, move.a, move.sigma)):
        stabilizer = known[control]
        if stabilizer is not None and stabilizer.letter(0) == sigma:
            return [Turn(target, tau, 2)] if stabilizer.sign < 0 else []
    return [move]


def _after_turn(stabilizer: PauliString | None, turn: Turn) -> PauliString | None:
    if stabilizer is None or stabilizer.letter(0) == turn.letter:
        return stabilizer
    if turn.index != QUARTER:
        return None
    # A quarter turn about A takes S to −i·A·S.
    for _ in range(turn.factor % 4):
        stabilizer = PauliString.single(0, turn.letter).times(stabilizer).turned(3)
    return stabilizer
