"""Operators as Pauli terms on the qubits that are read, shifted by what the ansatz conserves."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import lsmr

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import flipped_modes, hermitian_images, hermitian_terms
from qiskit_tt_mappers.algebra.majoranas import Operator
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_workflows.estimation.planning.symmetries import Symmetries
from transpiler_passes import CompiledAnsatz

MAX_TERMS = 20_000
"""Beyond this many Pauli terms, grouping takes minutes and the shots are out of reach."""
MAX_COEFFICIENTS = 20_000_000
"""The limit on terms × operators, which are held as one table: 160 MB."""
_CANCELLED = 1e-8
"""A null operator's weights are near 1, since they have no units. Below this, one is 0."""
_SHIFTED_AWAY = 1e-11
"""A coefficient that a shift leaves at this share of the largest is the solver's residue."""

NullOperator = list[tuple[PauliString, float]]
"""A weighted sum of signed strings whose value is 0 in the real state and in every twin."""


class Terms(NamedTuple):
    """Operator k is ``constants[k] + Σ coefficients[j, k] · term j``.

    Terms of fewer Majoranas come first, so the first diagonal terms are the modes' occupations.

    Attributes:
        letters: Of shape (terms, qubits that are read): 0 or the letter X, Z or Y.
        classes: For each term. Terms that change the same occupations share a class, and the
            *diagonal* terms, which change none, have class 0.
        phases: The power of i that each term gives when it acts on the reference state.
        coefficients: Of shape (terms, operators).
        constants: One for each operator.
    """

    letters: Array
    classes: Array
    phases: Array
    coefficients: Array
    constants: Array

    @property
    def is_diagonal(self) -> Array:
        """For each term, whether it changes no occupation."""
        return self.classes == 0

    def operator_values(self, term_values: Array) -> Array:
        """The operators' values, from those of the terms on the last axis."""
        return self.constants + term_values @ self.coefficients

    def units(self) -> Array:
        """Each operator's largest coefficient, or 1. Dividing by it leaves no units."""
        largest = np.abs(self.coefficients).max(axis=0, initial=0)
        return np.where(largest > 0, largest, 1.0)


class Expansion:
    """Some operators, and each mode's parity, as Pauli terms.

    Args:
        compiled: Gives the mapping and the reference state.
        operators: Hermitian, with numbers for coefficients.
        symmetries: What the state conserves.
        active: The device qubits that may differ from |0⟩.

    Attributes:
        qubits: The device qubits that are read.
        terms: The operators as they were given, without the terms that a parity makes 0.
        masks: For each term, a Majorana monomial with the same value up to a sign.
        signs: That sign.
        parities: 1 − 2n for each mode, on the mapper's qubits.

    Raises:
        ValueError: An operator is not Hermitian, or there are too many terms.
    """

    def __init__(
        self,
        compiled: CompiledAnsatz,
        operators: Sequence[Operator],
        symmetries: Symmetries,
        active: Collection[int],
    ) -> None:
        num_modes = compiled.ansatz.num_modes
        self._occupied = compiled.ansatz.occupied
        self._symmetries = symmetries
        self._code = compiled.mapper.code(num_modes)
        self._read = [k for k, qubit in enumerate(compiled.qubits) if qubit in active]
        self._read_mask = bits.mask_of(self._read)
        self.qubits = [compiled.qubits[k] for k in self._read]
        mode_masks = [0b11 << 2 * mode for mode in range(num_modes)]
        self.parities = [string.turned(2) for string in hermitian_images(self._code, mode_masks)]

        name = "the operator" if len(operators) == 1 else "operator {}"
        expanded = hermitian_terms(operators, num_modes, name)
        used = {term.mask for operator in expanded for term in operator}
        wanted = {0, *mode_masks, *filter(symmetries.keeps, used)}
        # Row 0 of these three is the identity.
        self._rows: dict[tuple[int, int], int] = {}
        self._strings: list[PauliString] = []
        self._row_masks: list[int] = []
        places = self._add_rows(sorted(wanted, key=lambda mask: (mask.bit_count(), mask)))
        _check_size(len(self._strings), len(operators))

        table = np.zeros((len(self._strings), len(operators)))
        for column, operator in enumerate(expanded):
            for mask, weight in operator:
                if mask in places:
                    row, sign = places[mask]
                    table[row, column] += sign * weight
        self.masks = self._row_masks[1:]
        self.signs = np.array([string.sign for string in self._strings[1:]])
        class_of = {0: 0}
        classes = [class_of.setdefault(flipped_modes(mask), len(class_of)) for mask in self.masks]
        self.terms = Terms(
            letters=self.letters(self._strings[1:]),
            classes=np.array(classes, int),
            phases=self._reference_phases(),
            coefficients=table[1:],
            constants=table[0],
        )

    def _add_rows(self, masks: list[int]) -> dict[int, tuple[int, int]]:
        """Gives each distinct string a row, and returns each monomial's row and sign.

        Qubits that are not read are |0⟩. So a string that flips one has the value 0 and gets no
        row, and strings that differ only by Z on them share one.
        """
        places = {}
        for mask, string in zip(masks, hermitian_images(self._code, masks), strict=True):
            if string.x & ~self._read_mask:
                continue
            if self._key(string) not in self._rows:
                self._rows[self._key(string)] = len(self._strings)
                self._row_masks.append(mask)
                self._strings.append(string)
            places[mask] = (self._rows[self._key(string)], string.sign)
        return places

    def _key(self, string: PauliString) -> tuple[int, int]:
        return string.x, string.z & self._read_mask

    def _reference_phases(self) -> Array:
        encoding = TernaryTree.jordan_wigner(len(self.parities)).encoding()
        filled = bits.mask_of(self._occupied)
        images = hermitian_images(encoding, self.masks)
        phases = np.array([s.phase + 2 * (s.z & filled).bit_count() for s in images], int)
        return np.where(self.signs < 0, phases + 2, phases) % 4

    def letters(self, strings: Sequence[PauliString]) -> Array:
        """The strings' letters, of shape (strings, qubits that are read)."""
        width = self._code.num_qubits
        x = bits.unpack(bits.from_ints((string.x for string in strings), width), width)
        z = bits.unpack(bits.from_ints((string.z for string in strings), width), width)
        return (x + 2 * z).astype(np.uint8)[:, self._read]

    def shifted(self) -> Terms:
        """The operators with the least norm that conserved charges can bring them to.

        For a charge Q with the value q, both {Q − q, O} and i[Q, O] have the value 0 for any O.
        Adding multiples of them changes no value, and a smaller norm needs fewer shots.
        """
        nulls = self._null_matrix
        if not nulls.shape[1]:
            return self.terms
        units = self.terms.units()
        coefficients = self.terms.coefficients / units
        constants = self.terms.constants.copy()
        without_identity = nulls[1:]
        for k, column in enumerate(coefficients.T):
            multiples = lsmr(without_identity, column, atol=1e-13, btol=1e-13, maxiter=500)[0]
            shift = nulls @ multiples
            constants[k] -= shift[0] * units[k]
            column -= shift[1:]
        coefficients[np.abs(coefficients) < _SHIFTED_AWAY] = 0
        return self.terms._replace(coefficients=coefficients * units, constants=constants)

    def conserved_sums(self) -> Array:
        """Orthonormal sums of diagonal terms whose values are fixed, of shape (terms, sums)."""
        nulls = self._null_matrix[1:]
        off_diagonal_weights = abs(nulls[~self.terms.is_diagonal]).sum(axis=0)
        diagonal = nulls[:, np.flatnonzero(off_diagonal_weights == 0)].toarray()
        return scipy.linalg.orth(diagonal, rcond=_CANCELLED) if diagonal.size else diagonal

    @cached_property
    def _null_matrix(self) -> scipy.sparse.csr_matrix:
        """Of shape (rows, null operators): those that need no new term."""
        weights: list[float] = []
        rows: list[int] = []
        columns: list[int] = []
        count = 0
        for null in self._null_operators():
            sums: dict[tuple[int, int], float] = {}
            for string, weight in null:
                sums[self._key(string)] = sums.get(self._key(string), 0) + string.sign * weight
            sums = {key: weight for key, weight in sums.items() if abs(weight) > _CANCELLED}
            if sums and all(key in self._rows for key in sums):
                weights += sums.values()
                rows += [self._rows[key] for key in sums]
                columns += [count] * len(sums)
                count += 1
        return scipy.sparse.csr_matrix((weights, (rows, columns)), (len(self._strings), count))

    def _null_operators(self) -> Iterator[NullOperator]:
        reference = np.where(np.isin(range(len(self.parities)), self._occupied), -1, 1)
        for charge in self._symmetries.charges:
            modes = [int(mode) for mode in np.flatnonzero(charge)]
            own_modes = bits.mask_of(2 * mode for mode in modes)
            value = float(charge @ reference)
            for mask, string in zip(self._row_masks, self._strings, strict=True):
                flipped = [index // 2 for index in bits.ones(flipped_modes(mask) & own_modes)]
                if mask.bit_count() <= 2:  # {Q − q, O}. For a longer O it needs new terms.
                    still = [mode for mode in modes if mode not in flipped]
                    products = [(self.parities[m].times(string), charge[m]) for m in still]
                    yield [(string, -value), *products]
                if flipped:  # i[Q, O′], for an O′ whose commutator holds this string.
                    other = self.parities[flipped[0]].times(string)
                    yield [(self.parities[m].times(other), charge[m]) for m in flipped]


def _check_size(num_terms: int, num_operators: int) -> None:
    if num_terms > MAX_TERMS:
        raise ValueError(
            f"there are {num_terms:,} Pauli terms to measure, but the limit is "
            f"{MAX_TERMS:,}. Choose a smaller active space, or sample the state instead."
        )
    if max(num_terms, num_operators) * num_operators > MAX_COEFFICIENTS:
        raise ValueError(
            f"{num_operators:,} operators of {num_terms:,} Pauli terms are too many: operators "
            f"times the larger number may be {MAX_COEFFICIENTS:,}. Estimate fewer at a time."
        )
