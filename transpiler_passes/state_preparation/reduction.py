"""Using the reference state: the gates that are free because of it, and the strings that remain.

The occupations become signs, so the circuit starts from |0…0⟩. Qubit k is the k-th independent
flip that the rotations make, and is fresh until then. A gate controlled on a fresh qubit does
nothing, so it is applied to the later strings and to the encoding only.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.hermitian import Term
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.algebra.weighted import by_flip
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.encodings.tree import TernaryTree
from transpiler_passes.state_preparation.controls import with_fewest_controls
from transpiler_passes.steps.reachable import Reachable
from transpiler_passes.steps.rotations import (
    Rotation,
    in_flip_coordinates,
    mapped_generators,
)


@dataclass(frozen=True)
class Reduction:
    """Rotations on the first ``rank`` qubits that prepare the state under ``encoding``."""

    rotations: list[Rotation]
    rank: int
    encoding: Encoding


def reduce_ansatz(
    num_modes: int, occupied: Sequence[int], generators: Sequence[Sequence[Term]]
) -> Reduction:
    """Drops fresh Z factors and redundant controls, and makes each first flip a single letter."""
    filled, start = mask_of(occupied), TernaryTree.jordan_wigner(num_modes).encoding().strings
    folded = Encoding.from_strings([s.turned(2 * (s.z & filled).bit_count()) for s in start])
    flips, reachable = gf2.Span(), Reachable()
    links: list[int] = []  # For each qubit, the earlier ones that a free CZ joins it to.
    rotations = []
    for generator, row in enumerate(mapped_generators(generators, folded)):
        for flip, group in by_flip(row).items():
            width = len(flips.basis) + (flip not in flips)
            kept = with_fewest_controls(in_flip_coordinates(group, flip, flips), reachable, width)
            if kept and flips.add(flip):
                links.append(min((s.z & ~s.x for s, _ in kept), key=int.bit_count))
            rotations += [Rotation(_linked(s, links), w, generator) for s, w in kept if s.support]
    for mode in range(num_modes):
        flips.add(1 << mode)
    strings_now = [
        _linked(PauliString(flips.coordinates(s.x), gf2.products(flips.basis, s.z), s.phase), links)
        for s in folded.strings
    ]
    return Reduction(rotations, len(links), Encoding.from_strings(strings_now))


def _linked(string: PauliString, links: list[int]) -> PauliString:
    """The string conjugated by the free CZ gates."""
    x, z, phase = string
    for qubit, earlier in enumerate(links):
        odd = (earlier & x).bit_count() & 1
        z ^= odd << qubit
        if x >> qubit & 1:
            z, phase = z ^ earlier, phase + 2 * odd
    return PauliString(x, z, phase % 4)
