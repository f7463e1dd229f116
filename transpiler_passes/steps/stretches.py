"""Stretches: the steps of a part of a product formula, together with the factors that they apply.

A *factor* is one exponential of the formula. A *stage* is a run of factors that get the same share
of the time. The steps hold no angles, so one stretch serves any time and any number of repeats.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeGuard

from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.devices.graph import Edge, edge_of
from transpiler_passes.steps.frame import QUARTER, Step, Turn

FIXED = -1
"""The stage of a factor whose angle is its scale, at any time."""


class Factor(NamedTuple):
    """exp(−i · time · share of its stage · scale · Σ terms).

    Attributes:
        terms: Majorana monomials that commute, with numeric weights.
        scale: A number, or the parameter that the terms are the slope of.
        stage: Counted from the first stage of the factor's stretch, or ``FIXED``.
    """

    terms: tuple[Term, ...]
    scale: Angle = 1.0
    stage: int = 0


class TurnAngle(NamedTuple):
    """The angle of a turn: ``weight`` times that of the stretch's factor number ``factor``."""

    factor: int
    weight: float


@dataclass
class Stretch:
    """Steps that apply some factors.

    Attributes:
        stages: The number of stages that the factors are spread over.
        steps: Moves and turns on the device's qubits.
        factors: In the order in which they act.
        turns: ``turns[k]`` is the angle of the turn whose index is k.
    """

    stages: int
    steps: list[Step] = field(default_factory=list)
    factors: list[Factor] = field(default_factory=list)
    turns: list[TurnAngle] = field(default_factory=list)

    def add(self, factor: Factor, stage: int) -> int:
        """Appends a factor in this stage, unless it is fixed, and returns its number."""
        if factor.stage != FIXED:
            factor = factor._replace(stage=stage)
        self.factors.append(factor)
        return len(self.factors) - 1

    def turn(self, qubit: int, letter: int, factor: int, weight: float) -> None:
        """Appends exp(−i · weight · angle · letter), with the angle of factor number ``factor``."""
        self.steps.append(Turn(qubit, letter, factor=1, index=len(self.turns)))
        self.turns.append(TurnAngle(factor, weight))

    def extend(self, other: "Stretch", stage: int) -> "Stretch":
        """Appends the whole of another stretch as one stage, and returns this one."""
        first_factor = len(self.factors)
        first_turn = len(self.turns)
        for factor in other.factors:
            self.add(factor, stage)
        self.turns += [TurnAngle(first_factor + factor, weight) for factor, weight in other.turns]
        for step in other.steps:
            if is_free(step):
                step = step._replace(index=first_turn + step.index)
            self.steps.append(step)
        return self

    def mirrored(self) -> "Stretch":
        """The factors in the opposite order. Clifford gates and fixed factors are inverted."""
        steps: list[Step] = []
        for step in reversed(self.steps):
            if isinstance(step, Turn) and step.index == QUARTER:
                step = step._replace(factor=-step.factor)
            steps.append(step)
        factors = [
            factor._replace(scale=-factor.scale) if factor.stage == FIXED else factor
            for factor in reversed(self.factors)
        ]
        last = len(self.factors) - 1
        turns = [TurnAngle(last - factor, weight) for factor, weight in self.turns]
        return Stretch(stages=self.stages, steps=steps, factors=factors, turns=turns)


def is_free(step: Step) -> TypeGuard[Turn]:
    """Whether the step is a turn by one of the formula's angles, and so no Clifford gate."""
    return isinstance(step, Turn) and step.index != QUARTER


class PairRotation(NamedTuple):
    """A move, turns about one axis, and the same move again: one RZZ gate in some basis."""

    move: Move
    turns: list[Turn]


def with_pair_rotations(
    steps: Sequence[Step], fractional: Container[Edge]
) -> Iterator[Step | PairRotation]:
    """The steps, with a pair rotation wherever one fits on a coupler that has an RZZ gate."""
    position = 0
    while position < len(steps):
        rotation = _pair_rotation_at(steps, position, fractional)
        if rotation is None:
            yield steps[position]
            position += 1
        else:
            yield rotation
            position += len(rotation.turns) + 2


def _pair_rotation_at(
    steps: Sequence[Step], position: int, fractional: Container[Edge]
) -> PairRotation | None:
    move = steps[position]
    if not isinstance(move, Move) or edge_of(move.a, move.b) not in fractional:
        return None
    turns: list[Turn] = []
    for following in range(position + 1, len(steps)):
        step = steps[following]
        if isinstance(step, Move):
            is_closed = bool(turns) and step == move
            return PairRotation(move, turns) if is_closed and _spreads(move, turns[0]) else None
        has_other_axis = turns and (step.qubit, step.letter) != (turns[0].qubit, turns[0].letter)
        if step.index == QUARTER or has_other_axis:
            return None
        turns.append(step)
    return None


def _spreads(move: Move, turn: Turn) -> bool:
    """Whether the move takes the turn's axis to a string on both of its qubits."""
    if turn.qubit == move.a:
        return turn.letter != move.sigma
    return turn.qubit == move.b and turn.letter != move.tau
