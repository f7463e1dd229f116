"""A product formula as a few stretches of steps, which repeat however many steps it has.

A *pass* applies every term once. It has an opening, a body and a closing, and the next pass is its
mirror image, so two passes are a second-order step. Where they meet, the two closings or the two
openings merge into one *stage*. A *stretch* is one pass without the stage that it shares with the
pass before it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import cycle, islice
from typing import NamedTuple, TypeGuard, TypeVar

from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import Move
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.trotter import product_formula
from qiskit_tt_mappers.mappers.base import BaseMapper
from transpiler_passes.steps.frame import QUARTER, Step, Turn
from transpiler_passes.steps.preparation import Placement

T = TypeVar("T")
FIXED = -1
"""The stage of a factor whose angle is its scale, at any time."""


class Formula(NamedTuple):
    """A Trotter-Suzuki formula for a whole ``time``."""

    time: Angle
    steps: int
    order: int

    @property
    def shares(self) -> list[float]:
        """The share of the time of each stage: an opening, then a body and an end for each pass.

        Examples:
            >>> Formula(1.0, steps=1, order=2).shares
            [0.5, 0.5, 1.0, 0.5, 0.5]
        """
        shares = [share for _, share in product_formula(3, self.steps, self.order)]
        if self.order > 1:
            return shares
        return [shares[0], *([shares[0], 2 * shares[0]] * self.steps)[:-1], shares[0]]

    @property
    def passes(self) -> int:
        """How often each term is applied, before stages merge."""
        return len(self.shares) // 2


class Factor(NamedTuple):
    """exp(−i · time · share of its stage · scale · Σ terms), for terms that commute.

    Stages count from the first one of the factor's stretch.
    """

    terms: tuple[Term, ...]
    scale: Angle = 1.0
    stage: int = 0


class Share(NamedTuple):
    """A turn's angle is ``weight`` times that of the stretch's factor number ``factor``."""

    factor: int
    weight: float


@dataclass
class Stretch:
    """Steps that apply factors over a number of stages. A turn with index k is ``turns[k]``."""

    stages: int
    steps: list[Step] = field(default_factory=list)
    factors: list[Factor] = field(default_factory=list)
    turns: list[Share] = field(default_factory=list)

    def add(self, factor: Factor, stage: int) -> int:
        """Appends a factor in this stage, unless it is fixed, and returns its number."""
        self.factors.append(factor if factor.stage == FIXED else factor._replace(stage=stage))
        return len(self.factors) - 1

    def turn(self, qubit: int, letter: int, factor: int, weight: float) -> None:
        """Appends a rotation of one qubit that belongs to a factor."""
        self.steps.append(Turn(qubit, letter, 1, len(self.turns)))
        self.turns.append(Share(factor, weight))

    def extend(self, other: "Stretch", stage: int) -> "Stretch":
        """Appends the whole of another stretch, as one stage."""
        factors, turns = len(self.factors), len(self.turns)
        for factor in other.factors:
            self.add(factor, stage)
        self.turns += [Share(factors + k, weight) for k, weight in other.turns]
        self.steps += [
            step._replace(index=step.index + turns) if is_free(step) else step
            for step in other.steps
        ]
        return self

    def mirrored(self) -> "Stretch":
        """The factors in the opposite order, with the inverse Clifford and fixed factors."""
        steps = [
            step if isinstance(step, Move) or is_free(step) else step._replace(factor=-step.factor)
            for step in reversed(self.steps)
        ]
        turns = [Share(len(self.factors) - 1 - k, weight) for k, weight in self.turns]
        factors = [f._replace(scale=-f.scale) if f.stage == FIXED else f for f in self.factors]
        return Stretch(self.stages, steps, factors[::-1], turns)


class Evolution(NamedTuple):
    """What every method returns: its stretches, and the mapping that holds after the last.

    The ``head`` starts from |0…0⟩ and may rely on the initial state. Later passes take turns
    through the ``cycle``, which holds for any state: pass k, from 0, is ``cycle[k % 2]``. A head
    that is the whole formula has no cycle.
    """

    method: str
    num_modes: int
    head: list[Stretch]
    cycle: list[Stretch]
    mapper: BaseMapper
    placement: Placement


def is_free(step: Step) -> TypeGuard[Turn]:
    """Whether the step is a rotation by one of the formula's angles."""
    return isinstance(step, Turn) and step.index != QUARTER


def schedule(head: Sequence[T], repeated: Sequence[T], passes: int) -> Iterator[T]:
    """The stretches of this many passes, in order."""
    yield from head[:passes]
    yield from islice(cycle(repeated), len(head), passes)


def from_parts(
    preparation: Stretch, opening: Stretch, body: Stretch, closing: Stretch
) -> tuple[list[Stretch], list[Stretch]]:
    """The head and the cycle of a pass whose opening and closing each commute within themselves."""

    def joined(parts: Iterable[Stretch], stages: int) -> Stretch:
        stretch = Stretch(stages)
        for stage, part in enumerate(parts):
            stretch.extend(part, stage)
        return stretch

    first = joined((Stretch(1).extend(preparation, 0).extend(opening, 0), body, closing), 3)
    return [first], [joined((body, closing), 2), joined((body.mirrored(), opening), 2)]
