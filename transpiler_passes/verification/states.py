"""Checking that a circuit's rotations are those of a list of generators, at any angles.

Both are given as Pauli strings at the start of the circuit.
"""

from collections.abc import Sequence
from itertools import dropwhile

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.weighted import Weighted, amplitudes_of, by_flip, merged
from transpiler_passes.steps.reachable import Reachable
from transpiler_passes.steps.rotations import Rotation, in_flip_coordinates
from transpiler_passes.verification.errors import VerificationError

_TOLERANCE = 1e-9
"""The error of a string's weight that counts as rounding, as a share of that weight."""
_CANCELLATION = 1e-13
"""What sums of a generator's weights may add to that error, as a share of their total. A string
that is smaller still could be lost unseen, so results refuse generators in which one matters."""


def check_unitary(rotations: Sequence[Rotation], generators: Sequence[Weighted]) -> None:
    """Checks that the rotations are the generators' product, up to a phase."""
    found = _by_generator(rotations, len(generators))
    for k, due in enumerate(generators):
        if not _agree(found[k], due, reachable=None):
            raise VerificationError(f"the rotations of generator {k} differ from the ansatz's.")


def check_from_zero(rotations: Sequence[Rotation], generators: Sequence[Weighted]) -> None:
    """Checks that the rotations make the same state from |0…0⟩ as the generators, up to a phase."""
    # Diagonal rotations at the very start are a phase.
    found = _by_generator(list(dropwhile(lambda r: not r.string.x, rotations)), len(generators))
    flips = gf2.Span()
    reachable = Reachable()
    for k, generator in enumerate(generators):
        made_by_flip = by_flip(found[k])
        due_by_flip = by_flip(generator)
        for flip in due_by_flip | made_by_flip:
            # In these coordinates, strings are equal if they act alike on the state so far.
            made = in_flip_coordinates(made_by_flip.get(flip, []), flip, flips)
            due = in_flip_coordinates(due_by_flip.get(flip, []), flip, flips)
            reachable.follow(due)
            if not _agree(made, due, reachable):
                raise VerificationError(f"the rotations of generator {k} differ from the ansatz's.")
            if made:
                flips.add(flip)


def _agree(made: Weighted, due: Weighted, reachable: Reachable | None) -> bool:
    """Whether two sums of strings are equal, or act alike on the reachable bit strings."""
    errors = merged([*made, *((string, -weight) for string, weight in due)])
    errors = [(string, error) for string, error in errors if string.support]
    sizes = {string: abs(weight) for string, weight in merged(due) if string.support}
    rounding = _CANCELLATION * sum(abs(weight) for _, weight in due)
    if all(abs(e) <= rounding + _TOLERANCE * sizes.get(string, 0.0) for string, e in errors):
        return True
    if reachable is None or reachable.states is None:
        return False
    bound = rounding + _TOLERANCE * min(sizes.values(), default=0.0)
    return bool(abs(amplitudes_of(errors, reachable.states)).max() <= bound)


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
