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
    rows = {row for stretch in (*head, *rest) for row in stretch.generators}
    parities = [3 << 2 * mode for mode in range(code.num_modes)]
    masks = list(dict.fromkeys([*parities, *(term.mask for row in rows for term in row)]))
    place = {mask: k for k, mask in enumerate(masks)}
    constraints = getattr(code, "constraints", [])
    strings = [*hermitian_images(code, masks), *constraints]
    placed, varying = (string.relabelled(qubits) for string in strings), ~mask_of(constant)
    tables = [tuple(string._replace(z=string.z & (varying | string.x)) for string in placed)]

    def wanted(stretch: Pulled, table: Sequence[PauliString]) -> list[Weighted]:
        return [[(table[place[mask]], w) for mask, w in row] for row in stretch.generators]

    state, checked = 0, dict[tuple, int]()
    for stretch in reversed(rest):
        if (key := (id(stretch.rotations), stretch.generators, state)) not in checked:
            table = tuple(map(stretch.frame.pull, tables[state]))
            check_unitary(stretch.rotations, wanted(stretch, table))
            tables += [table] * (table not in tables)
            checked[key] = tables.index(table)
        state = checked[key]
    rotations, frame, count = [], Frame(len(head[0].frame.pulled)), 0
    for stretch in head:
        rotations += [Rotation(frame.pull(s), w, count + k) for s, w, k in stretch.rotations]
        frame.pulled = [list(map(frame.pull, row)) for row in stretch.frame.pulled]
        count += len(stretch.generators)
    table = tuple(map(frame.pull, tables[state]))
    # The monomial of a mode's two Majoranas is 2n − 1.
    for mode, string in enumerate(table[: len(parities)]):
        if string.x or string.phase != 2 * (mode not in occupied):
            raise VerificationError(f"at zero angles, mode {mode} does not have its occupation.")
    if any(string.x or string.phase for string in table[len(masks) :]):
        raise VerificationError("at zero angles, the state is outside the code space.")
    check_from_zero(rotations, [row for stretch in head for row in wanted(stretch, table)])
