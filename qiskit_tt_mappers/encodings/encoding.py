"""The table of 2n signed Pauli strings that every n-qubit mapping comes down to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.quantum_info import Clifford, PauliList
from qiskit.synthesis import synth_clifford_greedy
from qiskit.transpiler.passes import BasisTranslator

from qiskit_tt_mappers.algebra import bits, gf2
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.majoranas import check_num_modes
from qiskit_tt_mappers.algebra.paulis import PauliTable, from_label, to_label
from qiskit_tt_mappers.algebra.strings import PauliString


class Criteria(NamedTuple):
    """Criteria A to D of the Bonsai paper (arXiv:2212.09731)."""

    pauli_strings: bool
    anticommuting: bool
    independent: bool
    vacuum_preserving: bool


@dataclass(frozen=True, eq=False)
class Encoding:
    """An immutable table whose row k is the Pauli string of γ(k).

    Args:
        table: The strings. ``from_labels`` builds one, and checks it.

    Examples:
        >>> Encoding.from_labels(["IX", "IY", "XZ", "YZ"]).preserves_fock
        True
    """

    table: PauliTable

    @classmethod
    def from_strings(cls, strings: Sequence[PauliString]) -> "Encoding":
        """Wraps strings that are known to anticommute.

        Args:
            strings: γ(0) to γ(2n − 1), on n qubits. They are not checked.

        Returns:
            The encoding.
        """
        return cls(PauliTable.from_strings(strings, len(strings) // 2))

    @classmethod
    def from_labels(cls, labels: Sequence[str]) -> "Encoding":
        """Reads and checks 2n Qiskit labels on n qubits, each with an optional minus sign.

        Args:
            labels: γ(0) to γ(2n − 1).

        Returns:
            The encoding.

        Raises:
            ValueError: A label is malformed, their number is odd, or two of them commute.
        """
        if len(labels) % 2:
            raise ValueError(f"an encoding has two strings a mode, but there are {len(labels)}.")
        num_modes = check_num_modes(len(labels) // 2)
        encoding = cls.from_strings([from_label(label, num_modes) for label in labels])
        if not encoding.criteria().anticommuting:
            raise ValueError("the Majorana strings do not all anticommute.")
        return encoding

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Encoding) and self.strings == other.strings

    def __hash__(self) -> int:
        return hash(self.strings)

    def __repr__(self) -> str:
        return f"<Encoding of {self.num_modes} modes, mean weight {self.weights().mean():.2f}>"

    @property
    def num_modes(self) -> int:
        """The number of fermionic modes."""
        return len(self.table) // 2

    @property
    def num_qubits(self) -> int:
        """The number of qubits, which is the number of modes."""
        return self.table.num_qubits

    @cached_property
    def strings(self) -> tuple[PauliString, ...]:
        """The rows, one by one."""
        return tuple(self.table.strings())

    def labels(self) -> list[str]:
        """The signed Qiskit label of each Majorana.

        Returns:
            2n labels, as ``from_labels`` takes them.
        """
        return [to_label(string, self.num_qubits) for string in self.strings]

    def paulis(self) -> PauliList:
        """The Majoranas as Qiskit Paulis.

        Returns:
            2n signed Paulis, γ(0) first.
        """
        return PauliList(self.labels())

    def images(self, masks: Array) -> PauliTable:
        """The Pauli string of each Majorana monomial.

        Args:
            masks: One packed row a monomial, with bit k set for γ(k).

        Returns:
            One signed string a row, for the product with its lowest Majorana first.
        """
        return self.table.products(masks)

    @cached_property
    def parities(self) -> tuple[PauliString, ...]:
        """1 − 2n(j) = −iγ(2j)γ(2j+1) for each mode."""
        pairs = zip(self.strings[::2], self.strings[1::2], strict=True)
        return tuple(even.times(odd).turned(3) for even, odd in pairs)

    @property
    def is_diagonal(self) -> bool:
        """Whether each occupation state is one bit string."""
        return not any(parity.x for parity in self.parities)

    @property
    def preserves_fock(self) -> bool:
        """Whether each occupation state is one bit string, and the vacuum is |0…0⟩."""
        return not any(parity.x or parity.phase for parity in self.parities)

    def weights(self) -> Array:
        """The Pauli weights of γ(2j) and γ(2j+1), in row j.

        Returns:
            An integer array of shape (n, 2).
        """
        return self.table.weights().reshape(-1, 2)

    def delocalisation(self) -> Array:
        """For each mode, the qubits beyond the first that its occupation is spread over.

        Returns:
            An integer array of length n. Jordan-Wigner's is all 0.
        """
        return np.array([parity.support.bit_count() - 1 for parity in self.parities])

    def _overlaps(self, row: int) -> Array:
        """On how many qubits each earlier string has another letter than this one."""
        x, z = self.table.x, self.table.z
        return np.bitwise_count((x[:row] & z[row]) ^ (z[:row] & x[row])).sum(axis=1)

    def non_trivial_overlap(self) -> int:
        """The k of k-NTO: the most qubits on which two strings have different letters.

        Returns:
            An odd number, which is 1 for every ternary tree.
        """
        return max(int(self._overlaps(row).max()) for row in range(1, len(self.table)))

    def criteria(self) -> Criteria:
        """Checks criteria A to D.

        Returns:
            One flag for each. Any valid encoding meets the first three.
        """
        vectors = (string.x << self.num_qubits | string.z for string in self.strings)
        return Criteria(
            all(string.label_phase % 2 == 0 for string in self.strings),
            all((self._overlaps(row) % 2).all() for row in range(1, len(self.table))),
            len(gf2.Span(vectors).basis) == len(self.table),
            self.preserves_fock,
        )

    def bit_string(self, occupied: Sequence[int]) -> list[int] | None:
        """The qubits that read 1 in an occupation state; None if it is not one bit string.

        Args:
            occupied: The filled modes.

        Returns:
            The qubits in ascending order, or None.
        """
        if not self.is_diagonal:
            return None
        reversed_modes = {j for j, parity in enumerate(self.parities) if parity.phase}
        flips = 0
        for mode in reversed_modes.symmetric_difference(occupied):
            flips ^= self.strings[2 * mode].x
        return list(bits.ones(flips))

    def prepare(self, occupied: Sequence[int]) -> QuantumCircuit:
        """A circuit for an occupation state, up to a global phase.

        Args:
            occupied: The filled modes.

        Returns:
            X gates, and then a Clifford circuit if the state is not a bit string.
        """
        circuit = QuantumCircuit(self.num_qubits)
        flips = self.bit_string(occupied)
        for qubit in occupied if flips is None else flips:
            circuit.x(qubit)
        if flips is None:
            circuit.compose(synth_clifford_greedy(self._from_jordan_wigner()), inplace=True)
        return circuit

    def circuit_from(self, start: "Encoding") -> QuantumCircuit:
        """The Clifford circuit U for which U·γ·U† is this table's string, for each γ of ``start``.

        Args:
            start: An encoding of as many modes.

        Returns:
            A circuit of H, S and CNOT gates. It also takes each state of ``start`` to this
            encoding's, up to one global phase.

        Raises:
            ValueError: The numbers of modes differ.
        """
        if start.num_modes != self.num_modes:
            raise ValueError(
                f"the start has {start.num_modes} modes, but this encoding has {self.num_modes}."
            )
        clifford = self._from_jordan_wigner().dot(start._from_jordan_wigner().adjoint())
        translate = BasisTranslator(SessionEquivalenceLibrary, ["h", "s", "cx"])
        return translate(synth_clifford_greedy(clifford))

    def _from_jordan_wigner(self) -> Clifford:
        """The Clifford that turns the Jordan-Wigner strings into these."""
        flips, below = [], PauliString()
        for even, parity in zip(self.strings[::2], self.parities, strict=True):
            flips.append(below.times(even))
            below = below.times(parity)
        rows = [*flips, *self.parities]
        table, size = PauliTable.from_strings(rows, self.num_qubits), self.num_qubits
        signs = [[row.sign < 0] for row in rows]
        return Clifford(np.hstack([bits.unpack(table.x, size), bits.unpack(table.z, size), signs]))

    def occupations(self, readings: Array) -> Array:
        """Rows of qubit readings as rows of occupations.

        Args:
            readings: Booleans, with one row a shot and one column a qubit.

        Returns:
            Booleans, with one column a mode.

        Raises:
            ValueError: Occupation states are not bit strings under this encoding.
        """
        if not self.is_diagonal:
            raise ValueError(
                "this mapping does not preserve Fock states, so its readings are not occupations. "
                "Build it with preserve_fock=True."
            )
        columns = [
            np.logical_xor.reduce(readings[:, list(bits.ones(parity.z))], axis=1)
            ^ (parity.sign < 0)
            for parity in self.parities
        ]
        return np.stack(columns, axis=1)


def with_standard_vacuum(strings: Sequence[PauliString]) -> Encoding:
    """Signs anticommuting strings so that, if each parity is diagonal, the vacuum is |0…0⟩."""
    signed = [string.unsigned() for string in strings]
    for mode, parity in enumerate(Encoding.from_strings(signed).parities):
        signed[2 * mode + 1] = signed[2 * mode + 1].turned(parity.label_phase)
    return Encoding.from_strings(signed)
