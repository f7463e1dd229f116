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
from transpiler_passes.steps.rotations import Rotation, in_flip_coordinates, mapped_generators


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
    filled = mask_of(occupied)
    jordan_wigner = TernaryTree.jordan_wigner(num_modes).encoding().strings
    signed = Encoding.from_strings(
        [s.turned(2 * (s.z & filled).bit_count()) for s in jordan_wigner]
    )
    flips = gf2.Span()
    reachable = Reachable()
    links: list[int] = []  # For each qubit, a mask of the earlier ones that a free CZ joins it to.
    rotations = []
    for generator, image in enumerate(mapped_generators(generators, signed)):
        for flip, group in by_flip(image).items():
            width = len(flips.basis) if flip in flips else len(flips.basis) + 1
            kept = with_fewest_controls(in_flip_coordinates(group, flip, flips), reachable, width)
            if kept and flips.add(flip):
                # CZ gates on the fresh qubit take the Z factors off its lightest string.
                links.append(min((string.z & ~string.x for string, _ in kept), key=int.bit_count))
            rotations += [
                Rotation(string=_linked(string, links), weight=weight, generator=generator)
                for string, weight in kept
                if string.support
            ]
    for mode in range(num_modes):  # The qubits that never flip complete the basis.
        flips.add(1 << mode)
    majoranas = []
    for string in signed.strings:
        x = flips.coordinates(string.x)
        z = gf2.products(flips.basis, string.z)
        majoranas.append(_linked(PauliString(x, z, string.phase), links))
    return Reduction(
        rotations=rotations, rank=len(links), encoding=Encoding.from_strings(majoranas)
    )


def _linked(string: PauliString, links: list[int]) -> PauliString:
    """The string conjugated by the free CZ gates. An X on either end of one adds Z on the other."""
    x, z, phase = string
    for qubit, earlier in enumerate(links):
        flips_an_odd_number = (earlier & x).bit_count() % 2 == 1
        if flips_an_odd_number:
            z ^= 1 << qubit
        if x >> qubit & 1:
            z ^= earlier
            if flips_an_odd_number:
                phase += 2
    return PauliString(x, z, phase % 4)
