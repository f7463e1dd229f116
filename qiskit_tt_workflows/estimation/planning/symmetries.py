"""What an ansatz conserves at any angles, and the shots that this rules out."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg

from qiskit_tt_mappers.algebra import bits, gf2
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import Term, flipped_modes, hermitian_images
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.encodings.tree import TernaryTree

_ROUNDING = 1e-13
"""A generator breaks a symmetry unless it does so by less than this share of its own weights,
which is their rounding error. Any larger breach would add up over a long enough time."""
_ZERO_WEIGHT = 1e-7
"""A charge's weights are near 1, since they have no units. Below this, one is 0."""
_SAME_CHARGE = 1e-4
"""A shot whose charge is this near to the reference state's is kept."""


class Symmetries(NamedTuple):
    """Conserved sums of occupations.

    Attributes:
        charges: Of shape (sums, modes): real weights, such as those of the alpha electrons' number.
        parities: Likewise: weights of 0 or 1, whose sum is conserved modulo 2.
    """

    charges: Array
    parities: Array

    @classmethod
    def of(cls, generators: Iterable[Sequence[Term]], num_modes: int) -> "Symmetries":
        """All such sums that commute with each of the generators."""
        distinct = list(dict.fromkeys(map(tuple, generators)))
        masks = [term.mask for generator in distinct for term in generator]
        strings = iter(hermitian_images(TernaryTree.jordan_wigner(num_modes).encoding(), masks))
        equations: dict[bytes, Array] = {}
        flips = []
        for generator in distinct:
            own_strings = [next(strings) for _ in generator]
            flips += [string.x for string in own_strings]
            for form in _commutator(generator, own_strings):
                equation = np.zeros(num_modes)
                equation[list(form)] = list(form.values())
                equation /= np.abs(equation).max()
                equations[equation.tobytes()] = equation
        parities = bits.from_ints(gf2.null_space(flips, num_modes), num_modes)
        return cls(
            charges=_echelon(_solutions(list(equations.values()), num_modes)),
            parities=bits.unpack(parities, num_modes),
        )

    def keeps(self, mask: int) -> bool:
        """Whether a monomial commutes with the parities. If not, its value is 0."""
        modes = [index // 2 for index in bits.ones(flipped_modes(mask))]
        return not (self.parities[:, modes].sum(axis=1) % 2).any()

    def allow(self, changes: Array) -> Array:
        """For rows of changes in occupation from the reference, whether each conserves all."""
        keeps_charges = np.abs(changes @ self.charges.T).max(axis=1, initial=0) < _SAME_CHARGE
        breaks_parity = (changes @ self.parities.T.astype(float) % 2).any(axis=1)
        return keeps_charges & ~breaks_parity


def _commutator(generator: Sequence[Term], strings: list[PauliString]) -> list[dict[int, float]]:
    """For each string in i[Σ w(m)·Z(m), generator], its coefficient as a linear form in w."""
    forms: dict[PauliString, dict[int, float]] = {}
    for term, string in zip(generator, strings, strict=True):
        for mode in bits.ones(string.x) if term.weight else ():
            image = PauliString(0, 1 << mode, 1).times(string)
            forms.setdefault(image.unsigned(), {})[mode] = image.sign * term.weight
    return list(forms.values())


def _solutions(equations: list[Array], num_modes: int) -> Array:
    """A basis of the weights that solve every equation, of shape (solutions, modes)."""
    if not equations:
        return np.eye(num_modes)
    # The triangle has the equations' singular values, and no more rows than there are modes.
    triangle = np.linalg.qr(np.array(equations), mode="r")
    return scipy.linalg.null_space(triangle, rcond=_ROUNDING).T


def _echelon(rows: Array) -> Array:
    """The reduced echelon form, whose rows are sparse and do not depend on the basis given."""
    rows = rows.copy()
    done = 0
    for column in range(rows.shape[1]):
        if done == len(rows) or np.abs(rows[done:, column]).max() <= _ZERO_WEIGHT:
            continue
        pivot = done + int(np.argmax(np.abs(rows[done:, column])))
        rows[[done, pivot]] = rows[[pivot, done]]
        lead = rows[done] / rows[done, column]
        rows -= np.outer(rows[:, column], lead)
        rows[done] = lead
        done += 1
    return rows.round(10)
