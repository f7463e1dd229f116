"""Operators as Pauli terms on the qubits that are read, shifted by what the ansatz conserves."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import lsmr

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import flipped_modes, hermitian_images, hermitian_terms
from qiskit_tt_mappers.algebra.majoranas import Operator
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_workflows.estimation.planning.symmetries import Symmetries
from qiskit_tt_workflows.estimation.twins.determinants import from_reference
from transpiler_passes.compiled import CompiledAnsatz

MAX_TERMS = 20_000
"""Beyond this many Pauli terms, grouping takes minutes and the shots are out of reach."""

Null = list[tuple[PauliString, float]]
"""A sum of signed strings whose value is 0 in the real state and in every twin."""


class Terms(NamedTuple):
    """Operator k is ``constants[k] + Σ coefficients[j, k] · term j``.

    Attributes:
        letters: For each term and each qubit that is read, 0 or the letter X, Z or Y.
        classes: Terms that change the same occupations share a class. Class 0 changes none.
        phases: The power of i that a term gives when it acts on the reference state.
        coefficients: A column for each operator.
        constants: One for each operator.
    """

    letters: Array
    classes: Array
    phases: Array
    coefficients: Array
    constants: Array


class Expansion:
    """Some operators, each mode's parity and any ``extra`` monomials, as Pauli terms.

    Attributes:
        qubits: The device qubits that are read.
        terms: The operators as they were given, without the terms that a parity makes 0.
        masks: For each term, a Majorana monomial with the same value up to a sign.
        signs: That sign.
        parities: 1 − 2n for each mode, on the mapper's qubits.

    Raises:
        ValueError: An operator is not Hermitian, or has more than ``MAX_TERMS`` terms.
    """

    def __init__(
        self,
        compiled: CompiledAnsatz,
        operators: Sequence[Operator],
        symmetries: Symmetries,
        extra: Sequence[int] = (),
    ) -> None:
        ansatz, active = compiled.ansatz, set(compiled.active_qubits)
        self._ansatz, self._symmetries = ansatz, symmetries
        self._code = compiled.mapper.code(ansatz.num_modes)
        self._read = [k for k, qubit in enumerate(compiled.qubits) if qubit in active]
        self._visible, self._width = bits.mask_of(self._read), self._code.num_qubits
        self.qubits = [compiled.qubits[k] for k in self._read]
        own = [3 << 2 * mode for mode in range(ansatz.num_modes)]
        self.parities = [string.turned(2) for string in hermitian_images(self._code, own)]
        name = "the operator" if len(operators) == 1 else "operator {}"
        rows = hermitian_terms(operators, ansatz.num_modes, name)
        wanted = {term.mask for row in rows for term in row if symmetries.keeps(term.mask)}
        masks = sorted({0, *own, *wanted, *extra}, key=lambda mask: (mask.bit_count(), mask))
        # Row 0 is the identity, and the first monomial to give a string stands for it.
        self._places: dict[tuple[int, int], int] = {}
        self._strings: list[PauliString] = []
        found, chosen = {}, list[int]()
        for mask, string in zip(masks, hermitian_images(self._code, masks), strict=True):
            if not string.x & ~self._visible:
                if self._key(string) not in self._places:
                    self._places[self._key(string)] = len(chosen)
                    chosen.append(mask)
                    self._strings.append(string)
                found[mask] = (self._places[self._key(string)], string.sign)
        if len(chosen) > MAX_TERMS:
            raise ValueError(
                f"there are {len(chosen):,} Pauli terms to measure, but the limit is "
                f"{MAX_TERMS:,}. Choose a smaller active space, or sample the state instead."
            )
        table = np.zeros((len(chosen), len(operators)))
        for k, row in enumerate(rows):
            for mask, weight in row:
                if mask in found:
                    table[found[mask][0], k] += found[mask][1] * weight
        self.masks, self.signs = chosen[1:], np.array([s.sign for s in self._strings[1:]])
        numbers = {0: 0}
        classes = [numbers.setdefault(flipped_modes(mask), len(numbers)) for mask in self.masks]
        phases = [string.phase for string in from_reference(ansatz, self.masks)]
        self.terms = Terms(
            self.letters(self._strings[1:]),
            np.array(classes, int),
            (np.array(phases, int) + 2 * (self.signs < 0)) % 4,
            table[1:],
            table[0],
        )

    def _key(self, string: PauliString) -> tuple[int, int]:
        return string.x, string.z & self._visible

    def letters(self, strings: Sequence[PauliString]) -> Array:
        """The strings' letters on the qubits that are read."""
        x, z = (
            bits.unpack(bits.from_ints((s[k] for s in strings), self._width), self._width)
            for k in (0, 1)
        )
        return (x + 2 * z).astype(np.uint8)[:, self._read]

    def shifted(self) -> Terms:
        """The operators with the least norm that conserved charges can bring them to.

        For a charge Q with the value q, both {Q − q, O} and i[Q, O] have the value 0 for any O.
        Only those that need no new term are used.
        """
        entries, columns = [], 0
        for null in self._nulls():
            sums: dict[tuple[int, int], float] = {}
            for string, weight in null:
                sums[self._key(string)] = sums.get(self._key(string), 0) + string.sign * weight
            sums = {key: weight for key, weight in sums.items() if abs(weight) > 1e-8}
            if sums and all(key in self._places for key in sums):
                entries += [(weight, self._places[key], columns) for key, weight in sums.items()]
                columns += 1
        if not entries:
            return self.terms
        weights, *places = zip(*entries, strict=True)
        nulls = scipy.sparse.csr_matrix((weights, places), (len(self._strings), columns))
        table, free = np.vstack([self.terms.constants, self.terms.coefficients]), nulls[1:]
        for column in table.T:
            size = np.abs(column[1:]).max(initial=0)
            column -= nulls @ lsmr(free, column[1:], atol=1e-13, btol=1e-13, maxiter=500)[0]
            column[1:][np.abs(column[1:]) < 1e-11 * size] = 0
        return self.terms._replace(coefficients=table[1:], constants=table[0])

    def _nulls(self) -> Iterator[Null]:
        reference = np.where(np.isin(range(len(self.parities)), self._ansatz.occupied), -1, 1)
        for charge in self._symmetries.charges:
            modes = [int(mode) for mode in np.flatnonzero(charge)]
            members = bits.mask_of(2 * mode for mode in modes)
            for mask, string in zip([0, *self.masks], self._strings, strict=True):
                flipped = [index // 2 for index in bits.ones(flipped_modes(mask) & members)]
                if mask.bit_count() <= 2:
                    still = (mode for mode in modes if mode not in flipped)
                    yield [
                        (string, -float(charge @ reference)),
                        *((self.parities[mode].times(string), charge[mode]) for mode in still),
                    ]
                if flipped:
                    other = self.parities[flipped[0]].times(string)
                    yield [(self.parities[mode].times(other), charge[mode]) for mode in flipped]
