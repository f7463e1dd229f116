"""What every solver is asked, and running a series of circuits without repeating their start."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol, TypeVar

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz

_SAME_ANGLE = 1e-12
"""Angles that agree to this share are the same step's, and differ only by rounding."""

Generator = tuple[Term, ...]
SameState = TypeVar("SameState", bound="ClassicalState")


class ControlTask(NamedTuple):
    """What is to be solved.

    Attributes:
        terms: The Hamiltonian's.
        initial: The first state.
        formulas: For each measured time, the first state and the product formula of its circuit.
        interval: The time from one to the next, and to the first.
        sites: The modes of each site.
        products: The modes of each product of one or two occupations whose value is wanted.
    """

    terms: Sequence[Term]
    initial: FermionicAnsatz
    formulas: Sequence[FermionicAnsatz]
    interval: float
    sites: Sequence[tuple[int, ...]]
    products: Sequence[tuple[int, ...]]

    @property
    def generators(self) -> set[Generator]:
        """Every generator of the first state and of the formulas."""
        return {terms for ansatz in (self.initial, *self.formulas) for terms in ansatz.terms}


class ClassicalState(Protocol):
    """A state that a solver holds."""

    def copy(self: SameState) -> SameState:
        """One that can be changed on its own."""

    def rotate(self, generator: Generator, angle: float) -> None:
        """Applies exp(−i·angle·generator)."""

    def values(self, products: Sequence[tuple[int, ...]]) -> Array | None:
        """The value of each product of occupations, or None if they cannot be trusted."""


def series_values(
    reference: ClassicalState,
    formulas: Sequence[FermionicAnsatz],
    products: Sequence[tuple[int, ...]],
) -> Iterator[Array]:
    """The values after each formula, for as long as they can be trusted.

    The formulas start from ``reference``. Each shares all but its last stage with the next, so the
    state is carried on from there, and the work is that of the longest formula.
    """
    shared = reference.copy()
    done = 0  # How many of the formula's generators ``shared`` has had.
    for formula, following in zip(formulas, [*formulas[1:], formulas[-1]], strict=True):
        common = _common_length(formula, following)
        if common >= done:
            rotate_by(shared, formula, start=done, stop=common)
            done = common
        state = shared.copy()
        rotate_by(state, formula, start=done)
        if common < done:
            shared = reference.copy()
            done = 0
        values = state.values(products)
        if values is None:
            return
        yield values


def rotate_by(
    state: ClassicalState, ansatz: FermionicAnsatz, start: int = 0, stop: int | None = None
) -> None:
    """Applies a span of the ansatz's generators."""
    for generator, angle in zip(ansatz.terms[start:stop], ansatz.angles[start:stop], strict=True):
        state.rotate(generator, angle)


def _common_length(first: FermionicAnsatz, second: FermionicAnsatz) -> int:
    shorter = min(len(first.terms), len(second.terms))
    for k in range(shorter):
        same_angle = math.isclose(first.angles[k], second.angles[k], rel_tol=_SAME_ANGLE)
        if first.terms[k] != second.terms[k] or not same_angle:
            return k
    return shorter
