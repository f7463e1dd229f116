"""Exact values in a state that only a few rotations move away from the reference.

The state is held on the span of their flips, so its size is 2^flips for any number of modes.
"""

import math
from collections.abc import Sequence

import numpy as np

from qiskit_tt_mappers.algebra import gf2
from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.algebra.hermitian import hermitian_images
from qiskit_tt_mappers.algebra.paulis import POWERS_OF_I
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.encodings.tree import TernaryTree

MAX_FLIPS = 10
"""A twin has at most 2^10 amplitudes. More would bring the twins nearer to the answer itself."""


def from_reference(ansatz: FermionicAnsatz, masks: Sequence[int]) -> list[PauliString]:
    """Jordan-Wigner strings of Hermitian monomials, signed so that the reference is |0…0⟩."""
    encoding = TernaryTree.jordan_wigner(ansatz.num_modes).encoding()
    filled = mask_of(ansatz.occupied)
    return [s.turned(2 * (s.z & filled).bit_count()) for s in hermitian_images(encoding, masks)]


def few_angle_values(ansatz: FermionicAnsatz, angles: Array, masks: Sequence[int]) -> Array:
    """⟨monomial⟩ for each mask, in the ansatz's state at these angles.

    Raises:
        ValueError: The generators whose angle is not 0 make more than ``MAX_FLIPS`` flips.
    """
    turns = [
        (t.mask, t.weight * angles[k]) for k in np.flatnonzero(angles) for t in ansatz.terms[k]
    ]
    rotations = from_reference(ansatz, [mask for mask, _ in turns])
    flips = gf2.Span(string.x for string in rotations)
    if len(flips.basis) > MAX_FLIPS:
        raise ValueError(f"a twin makes {len(flips.basis)} flips, but the limit is {MAX_FLIPS}.")
    states = np.arange(1 << len(flips.basis))

    def applied(string: PauliString, vector: Array) -> Array:
        odd = np.bitwise_count(states & gf2.products(flips.basis, string.z)) & 1
        signed = POWERS_OF_I[string.phase] * (1.0 - 2 * odd) * vector
        return signed[states ^ flips.coordinates(string.x)]

    vector = (states == 0).astype(complex)
    for string, (_, angle) in zip(rotations, turns, strict=True):
        vector = math.cos(angle) * vector - 1j * math.sin(angle) * applied(string, vector)
    return np.array(
        [
            np.vdot(vector, applied(string, vector)).real if string.x in flips else 0.0
            for string in from_reference(ansatz, masks)
        ]
    )
