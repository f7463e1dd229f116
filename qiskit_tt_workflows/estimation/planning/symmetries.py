"""What an ansatz conserves at any angles, and the shots that this rules out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra import bits, gf2
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import Term, flipped_modes, hermitian_images
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.encodings.tree import TernaryTree
from transpiler_passes.steps.rotations import live_generators

_TOLERANCE = 1e-7


class Symmetries(NamedTuple):
    """Conserved sums of occupations, one in each row.

    Attributes:
        charges: Real weights, such as those of the number of alpha electrons.
        parities: Weights of 0 or 1, whose sum is conserved modulo 2.
    """

    charges: Array
    parities: Array

    @classmethod
    def of(cls, ansatz: FermionicAnsatz) -> "Symmetries":
        """All such sums that commute with each generator whose angle is not 0."""
        size, generators = (
            ansatz.num_modes,
            list(dict.fromkeys(map(tuple, live_generators(ansatz)))),
        )
        masks = [term.mask for row in generators for term in row]
        strings = iter(hermitian_images(TernaryTree.jordan_wigner(size).encoding(), masks))
        gram, flips = np.zeros((size, size)), []
        for row in generators:
            own = [next(strings) for _ in row]
            flips += [string.x for string in own]
            for equation in _commutator(row, own):
                modes, values = list(equation), np.array(list(equation.values()))
                gram[np.ix_(modes, modes)] += np.outer(values, values) / (values @ values)
        sizes, vectors = np.linalg.eigh(gram)
        parities = bits.from_ints(gf2.null_space(flips, size), size)
        return cls(_echelon(vectors[:, sizes < _TOLERANCE].T), bits.unpack(parities, size))

    def keeps(self, mask: int) -> bool:
        """Whether a monomial commutes with the parities. If not, its value is 0."""
        modes = [index // 2 for index in bits.ones(flipped_modes(mask))]
        return not (self.parities[:, modes].sum(axis=1) % 2).any()

    def allow(self, changes: Array) -> Array:
        """For rows of changes in occupation from the reference, whether each conserves all."""
        same = np.abs(changes @ self.charges.T).max(axis=1, initial=0) < _TOLERANCE**0.5
        return same & ~(changes @ self.parities.T.astype(float) % 2).any(axis=1)


def _commutator(generator: Sequence[Term], strings: list[PauliString]) -> list[dict[int, float]]:
    """For each string in i[Σ w(m)·Z(m), generator], its coefficient as a linear form in w."""
    forms: dict[PauliString, dict[int, float]] = {}
    for term, string in zip(generator, strings, strict=True):
        for mode in bits.ones(string.x):
            image = PauliString(0, 1 << mode, 1).times(string)
            forms.setdefault(image.unsigned(), {})[mode] = image.sign * term.weight
    return list(forms.values())


def _echelon(rows: Array) -> Array:
    """The reduced echelon form, whose rows are sparse and do not depend on the basis given."""
    rows, done = rows.copy(), 0
    for column in range(rows.shape[1]):
        if done < len(rows) and np.abs(rows[done:, column]).max() > _TOLERANCE:
            pivot = done + int(np.argmax(np.abs(rows[done:, column])))
            rows[[done, pivot]] = rows[[pivot, done]]
            lead = rows[done] / rows[done, column]
            rows -= np.outer(rows[:, column], lead)
            rows[done], done = lead, done + 1
    return rows.round(10)
