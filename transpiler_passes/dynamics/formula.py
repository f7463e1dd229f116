"""A product formula as a few stretches of steps, which repeat however many steps it has.

A *pass* applies every term once. It has an opening, a body and a closing, and the next pass is its
mirror image, so two passes are a second-order step:

    opening  body  closing | closing  reversed body  opening | opening  body  ...

Where two passes meet, the two closings or the two openings merge into one *stage*. A *stretch* is
one pass without the stage that it shares with the pass before it.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import cycle, islice
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

from qiskit_tt_mappers.ansatz.angles import Angle, check_angle
from qiskit_tt_mappers.ansatz.trotter import product_formula
from qiskit_tt_mappers.mappers.base import BaseMapper
from transpiler_passes.dynamics.first_states import FirstState
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.stretches import Factor as Factor  # Pickles of 0.2 look for it here.
from transpiler_passes.steps.stretches import Stretch

T = TypeVar("T")

MAX_LENGTH = 4_000_000
"""The most two-qubit gates or Pauli strings of a whole formula: about 4 GB as a Qiskit circuit."""


class Stream(IntEnum):
    """The random numbers of each search, apart so that one's length does not change another."""

    SLIDING = 0
    GENERAL = 1
    MOVES = 2
    REGION = 3
    MODE_ORDER = 4
    PATH = 5
    FOLDS = 6


class Formula(NamedTuple):
    """A Trotter-Suzuki formula of some ``order``, which reaches ``time`` in ``steps`` steps."""

    time: Angle
    steps: int
    order: int

    @classmethod
    def checked(cls, time: Any, steps: Any, order: Any) -> "Formula":
        """The formula of a user's arguments, or an error that says what is wrong with them."""
        for name, value in (("steps", steps), ("order", order)):
            if isinstance(value, bool) or not isinstance(value, Integral):
                raise ValueError(f"{name} must be a positive integer, not {value!r}.")
        formula = cls(time=check_angle(time, "time"), steps=int(steps), order=int(order))
        check_length(formula.passes, "passes")
        return formula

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
        # At order 1 a step is one pass, and every other one runs backwards, so their ends merge.
        step = shares[0]
        shares = [step, step]  # The first opening and the first body.
        for _ in range(self.steps - 1):
            shares += [2 * step, step]  # Two merged ends, and the next body.
        return [*shares, step]

    @property
    def passes(self) -> int:
        """How often each term is applied, before stages merge."""
        return len(self.shares) // 2


class Evolution(NamedTuple):
    """What every method returns.

    Attributes:
        method: The method's name.
        state: The first state, as the first factors of the head make it.
        head: The first passes. They start from |0…0⟩, and may rely on the first state.
        cycle: Two stretches that hold for any state. After the head, pass k (from 0) is
            ``cycle[k % 2]``. It is empty if the head is the whole formula.
        mapper: The mapping that holds after the last pass.
        placement: The device qubit of each of the mapper's qubits.
    """

    method: str
    state: FirstState
    head: list[Stretch]
    cycle: list[Stretch]
    mapper: BaseMapper
    placement: Placement


def check_length(count: int, unit: str) -> None:
    """Refuses a formula that would not fit in memory."""
    if count > MAX_LENGTH:
        raise ValueError(
            f"the formula has {count:,} {unit}, but the limit is {MAX_LENGTH:,}. "
            "Use fewer steps or a lower order."
        )


def schedule(head: Sequence[T], repeated: Sequence[T], passes: int) -> Iterator[T]:
    """The stretches of this many passes, in order."""
    yield from head[:passes]
    yield from islice(cycle(repeated), len(head), passes)


def from_parts(
    preparation: Stretch, opening: Stretch, body: Stretch, closing: Stretch
) -> tuple[list[Stretch], list[Stretch]]:
    """The head and the cycle of a pass whose opening and closing each commute within themselves.

    The ``preparation`` makes the first state, with Clifford gates and fixed factors only.
    """
    start = Stretch(stages=1).extend(preparation, stage=0).extend(opening, stage=0)
    first = _one_stage_each(start, body, closing)
    forward = _one_stage_each(body, closing)
    backward = _one_stage_each(body.mirrored(), opening)
    return [first], [forward, backward]


def _one_stage_each(*parts: Stretch) -> Stretch:
    stretch = Stretch(stages=len(parts))
    for stage, part in enumerate(parts):
        stretch.extend(part, stage)
    return stretch
