"""Checking that stretches, one after another, make the state of a product formula.

The mapped operators are known at the end of the circuit, and are pulled back through each stretch's
Clifford. A stretch that meets the same operators and generators again is not checked again, so the
time does not grow with the number of steps.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.hermitian import Term, hermitian_images
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.algebra.weighted import Weighted
from qiskit_tt_mappers.mappers.base import Code
from transpiler_passes.steps.frame import Frame
from transpiler_passes.steps.rotations import Rotation
from transpiler_passes.verification.errors import VerificationError
from transpiler_passes.verification.states import check_from_zero, check_unitary


class Pulled(NamedTuple):
    """A stretch as rotations and then a Clifford, and the generators that it should apply."""

    rotations: Sequence[Rotation]
    frame: Frame
    generators: tuple[tuple[Term, ...], ...]


def check_formula(
    head: Sequence[Pulled],
    rest: Sequence[Pulled],
    occupied: Sequence[int],
    code: Code,
    qubits: Sequence[int],
    constant: Iterable[int] = (),
) -> None:
    """Checks that the stretches make the generators' state from |0…0⟩, at any angles.

    The ``head`` need be right only on that start. Each of the ``rest`` must be right on any state
    in which the device's ``constant`` qubits are |0⟩. That no gate flips those is not checked here.
    """
    generators = {row for stretch in (*head, *rest) for row in stretch.generators}
    operators = _Operators(code, generators)
    table = _check_rest(rest, operators, operators.at_the_end(qubits, constant))
    # The head's stretches become one list of rotations, followed by one Clifford.
    frame = Frame(len(head[0].frame.pulled))
    rotations = []
    first_generator = 0
    for stretch in head:
        for string, weight, generator in stretch.rotations:
            rotations.append(Rotation(frame.pull(string), weight, first_generator + generator))
        frame.pulled = [list(map(frame.pull, row)) for row in stretch.frame.pulled]
        first_generator += len(stretch.generators)
    table = tuple(map(frame.pull, table))
    operators.check_reference(table, occupied)
    check_from_zero(rotations, [row for part in head for row in operators.due(part, table)])


Table = tuple[PauliString, ...]
"""The strings of the ``_Operators`` at one point of the circuit, in their order."""


class _Operators:
    """What is followed through the circuit: occupations, generators' terms, and stabilizers."""

    def __init__(self, code: Code, generators: Iterable[Sequence[Term]]) -> None:
        self._code = code
        occupations = [0b11 << 2 * mode for mode in range(code.num_modes)]
        terms = [term.mask for row in generators for term in row]
        self._place = {mask: k for k, mask in enumerate(dict.fromkeys(occupations + terms))}

    def at_the_end(self, qubits: Sequence[int], constant: Iterable[int]) -> Table:
        """Their strings on the device, without Z on the qubits that stay |0⟩."""
        strings = hermitian_images(self._code, list(self._place))
        strings += getattr(self._code, "constraints", [])
        varying = ~mask_of(constant)
        placed = (string.relabelled(qubits) for string in strings)
        return tuple(string._replace(z=string.z & (varying | string.x)) for string in placed)

    def due(self, stretch: Pulled, table: Table) -> list[Weighted]:
        """The strings that each of a stretch's generators must turn about."""
        return [
            [(table[self._place[mask]], weight) for mask, weight in row]
            for row in stretch.generators
        ]

    def check_reference(self, table: Table, occupied: Sequence[int]) -> None:
        """Checks that, under this table, |0…0⟩ is the code's state with those modes filled."""
        for mode, string in enumerate(table[: self._code.num_modes]):
            # The monomial of a mode's two Majoranas is 2n − 1, and the phase 2 is a minus sign.
            if string.x or string.phase != (0 if mode in occupied else 2):
                raise VerificationError(
                    f"at zero angles, mode {mode} does not have its occupation."
                )
        if any(string.x or string.phase for string in table[len(self._place) :]):
            raise VerificationError("at zero angles, the state is outside the code space.")


def _check_rest(rest: Sequence[Pulled], operators: _Operators, last_table: Table) -> Table:
    """Checks stretches as unitaries, from the last to the first. Returns the table before them."""
    tables = [last_table]  # Tables go by their numbers, since they are slow to hash.
    current = 0
    table_before: dict[tuple, int] = {}
    for stretch in reversed(rest):
        key = (id(stretch.rotations), stretch.generators, current)
        if key not in table_before:
            table = tuple(map(stretch.frame.pull, tables[current]))
            check_unitary(stretch.rotations, operators.due(stretch, table))
            if table not in tables:
                tables.append(table)
            table_before[key] = tables.index(table)
        current = table_before[key]
    return tables[current]
