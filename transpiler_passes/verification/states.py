"""Checking that rotations and a Clifford frame make an ansatz's state.

The rotations are compared with the ansatz's generators, mapped and pulled back through the frame.
"""

from collections.abc import Sequence
from itertools import dropwhile

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.paulis import PauliTable
from qiskit_tt_mappers.algebra.weighted import Weighted, amplitudes_of, by_flip, merged
from qiskit_tt_mappers.encodings.encoding import Encoding
from transpiler_passes.steps.frame import Frame
from transpiler_passes.steps.reachable import Reachable
from transpiler_passes.steps.rotations import Rotation, in_flip_coordinates, mapped_generators
from transpiler_passes.verification.errors import VerificationError

_TOLERANCE = 1e-9


def check_state(
    rotations: Sequence[Rotation],
    frame: Frame,
    generators: Sequence[Sequence[Term]],
    occupied: Sequence[int],
    encoding: Encoding,
    qubits: Sequence[int],
) -> None:
    """Checks that the rotations and then the frame make the state, up to a phase, at any angles."""
    strings = [frame.pull(string.relabelled(qubits)) for string in encoding.strings]
    start = Encoding(PauliTable.from_strings(strings, len(frame.pulled)))
    for mode, parity in enumerate(start.parities):
        if parity.x or parity.phase != 2 * (mode in occupied):
            raise VerificationError(f"at zero angles, mode {mode} does not have its occupation.")
    # Diagonal rotations at the very start are a phase.
    found = _by_generator(list(dropwhile(lambda r: not r.string.x, rotations)), len(generators))
    flips, reachable = gf2.Span(), Reachable()
    for k, wanted in enumerate(mapped_generators(generators, start)):
        mine, theirs = by_flip(found[k]), by_flip(wanted)
        for flip in [*theirs, *(flip for flip in mine if flip not in theirs)]:
            made = in_flip_coordinates(mine.get(flip, []), flip, flips)
            due = in_flip_coordinates(theirs.get(flip, []), flip, flips)
            reachable.follow(due)
            if not _agree(made, due, reachable):
                raise VerificationError(f"the rotations of generator {k} differ from the ansatz's.")
            if made:
                flips.add(flip)


def _agree(made: Weighted, due: Weighted, reachable: Reachable) -> bool:
    errors = merged(
        [(s, sign * w) for part, sign in ((made, 1), (due, -1)) for s, w in part if s.support]
    )
    bound = _TOLERANCE * sum(abs(weight) for _, weight in due)
    if all(abs(weight) <= bound for _, weight in errors):
        return True
    return (
        reachable.states is not None and abs(amplitudes_of(errors, reachable.states)).max() <= bound
    )


def _by_generator(rotations: Sequence[Rotation], count: int) -> list[Weighted]:
    """Sorts the rotations by generator, checking that this only passes commuting ones."""
    ordered: list[Rotation] = []
    for rotation in rotations:
        if not 0 <= rotation.generator < count:
            raise VerificationError(f"there is no generator {rotation.generator}.")
        place = len(ordered)
        while place and ordered[place - 1].generator >= rotation.generator:
            place -= 1
            if ordered[place].string.anticommutes(rotation.string):
                raise VerificationError(
                    f"a rotation of generator {rotation.generator} is out of order."
                )
        ordered.insert(place, rotation)
    groups: list[Weighted] = [[] for _ in range(count)]
    for string, weight, generator in ordered:
        groups[generator].append((string, weight))
    return groups
