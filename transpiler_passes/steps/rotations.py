"""Generators as Pauli rotations: the form between an ansatz and its steps."""

from collections.abc import Sequence
from typing import NamedTuple

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.hermitian import Term, hermitian_images
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.algebra.weighted import Weighted, merged
from qiskit_tt_mappers.ansatz.angles import is_zero
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.base import Code


class Rotation(NamedTuple):
    """exp(−i · weight · angle[generator] · string)."""

    string: PauliString
    weight: float
    generator: int


def mapped_generators(generators: Sequence[Sequence[Term]], encoding: Code) -> list[Weighted]:
    """Each generator as weighted strings."""
    images = iter(hermitian_images(encoding, [term.mask for row in generators for term in row]))
    return [[(next(images), term.weight) for term in row] for row in generators]


def mapped_rotations(generators: Sequence[Sequence[Term]], encoding: Encoding) -> list[Rotation]:
    """The rotations under a fixed encoding, without those that are only a global phase."""
    rows = enumerate(mapped_generators(generators, encoding))
    return [Rotation(*entry, k) for k, row in rows for entry in row if entry[0].support]


def in_flip_coordinates(strings: Weighted, flip: int, flips: gf2.Span) -> Weighted:
    """Strings with the X part ``flip``, on one qubit for each flip so far and for a new one.

    Z factors on the qubits that nothing has flipped vanish, and equal strings are merged.
    """
    if flip in flips:
        basis = flips.basis
        x = flips.coordinates(flip)
    else:
        basis = [*flips.basis, flip]
        x = 1 << len(flips.basis)
    return merged([(PauliString(x, gf2.products(basis, s.z), s.phase), w) for s, w in strings])


def live_generators(ansatz: FermionicAnsatz) -> list[Sequence[Term]]:
    """The terms of each generator, or none where the angle is the number 0."""
    pairs = zip(ansatz.terms, ansatz.angles, strict=True)
    return [() if is_zero(angle) else row for row, angle in pairs]
