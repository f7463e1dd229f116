"""Tables of bit-packed Pauli strings, and the kernel that multiplies their rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qiskit.quantum_info import PauliList, SparsePauliOp

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import ONE, Array, lowest_bit, popcount
from qiskit_tt_mappers.algebra.kernel import helper, inner
from qiskit_tt_mappers.algebra.strings import LETTERS, PauliString

POWERS_OF_I = np.array([1, 1j, -1, -1j])
MAX_OUTPUT_BYTES = 8 << 30


@dataclass(frozen=True, eq=False)
class PauliTable:
    """Row k is i^phase[k] · X^x[k] · Z^z[k]. The arrays are read-only.

    Attributes:
        num_qubits: The number of qubits.
        x: The packed X parts.
        z: The packed Z parts.
        phase: The powers of i.
    """

    num_qubits: int
    x: Array
    z: Array
    phase: Array

    def __post_init__(self) -> None:
        for array in (self.x, self.z, self.phase):
            array.flags.writeable = False

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # Copies pass through __post_init__, so kernels see one array type.
        return PauliTable, (self.num_qubits, self.x, self.z, self.phase)

    def __len__(self) -> int:
        return len(self.phase)

    @classmethod
    def from_strings(cls, strings: Sequence[PauliString], num_qubits: int) -> "PauliTable":
        """Packs single strings.

        Args:
            strings: The rows.
            num_qubits: The number of qubits.

        Returns:
            The table.
        """
        return cls(
            num_qubits,
            bits.from_ints((string.x for string in strings), num_qubits),
            bits.from_ints((string.z for string in strings), num_qubits),
            np.array([string.phase for string in strings], np.uint8),
        )

    def strings(self) -> list[PauliString]:
        """The rows as single strings.

        Returns:
            One string for each row.
        """
        rows = zip(bits.to_ints(self.x), bits.to_ints(self.z), self.phase.tolist(), strict=True)
        return [PauliString(*row) for row in rows]

    def weights(self) -> Array:
        """The number of qubits that each row acts on.

        Returns:
            One integer for each row.
        """
        return np.bitwise_count(self.x | self.z).sum(axis=1, dtype=np.int64)

    def products(self, masks: Array) -> "PauliTable":
        """For each mask, the product of the rows that it selects, lowest row first.

        Args:
            masks: Packed rows, in which bit k selects row k.

        Returns:
            One row for each mask.

        Raises:
            ValueError: The result is beyond ``MAX_OUTPUT_BYTES``.
        """
        check_output_size(len(masks), self.num_qubits)
        return PauliTable(self.num_qubits, *_multiply(self.x, self.z, self.phase, masks))

    def to_operator(self, coefficients: Array) -> SparsePauliOp:
        """Σ coefficients[k] · row k. The coefficients may be symbolic.

        Args:
            coefficients: One for each row.

        Returns:
            The sum, with no term merged or dropped. An empty table gives 0 times the identity.
        """
        if not len(self):
            return SparsePauliOp("I" * self.num_qubits, [0])
        num_y = np.bitwise_count(self.x & self.z).sum(axis=1, dtype=np.int64)
        factors = POWERS_OF_I[(self.phase - num_y) % 4]
        paulis = PauliList.from_symplectic(
            bits.unpack(self.z, self.num_qubits), bits.unpack(self.x, self.num_qubits)
        )
        return SparsePauliOp(paulis, coefficients * factors, ignore_pauli_phase=True, copy=False)


def check_output_size(num_terms: int, num_qubits: int) -> None:
    """Refuses a result that a ``SparsePauliOp`` would need too much memory for.

    Args:
        num_terms: The number of strings.
        num_qubits: The number of qubits.

    Raises:
        ValueError: It is beyond ``MAX_OUTPUT_BYTES``.
    """
    if 2 * num_terms * num_qubits > MAX_OUTPUT_BYTES:
        raise ValueError(
            f"the result would have {num_terms:,} Pauli strings on {num_qubits:,} qubits, beyond "
            f"the limit of {MAX_OUTPUT_BYTES >> 30} GB. Map the operator in parts."
        )


def as_operator(string: PauliString, num_qubits: int) -> SparsePauliOp:
    """One string as a Qiskit operator.

    Args:
        string: The string.
        num_qubits: The number of qubits.

    Returns:
        An operator of one term, whose coefficient holds the phase.
    """
    return PauliTable.from_strings([string], num_qubits).to_operator(np.ones(1))


def to_label(string: PauliString, num_qubits: int) -> str:
    """The signed Qiskit label of a Hermitian string: qubit 0 is the last letter.

    Args:
        string: The string.
        num_qubits: The number of qubits.

    Returns:
        Its letters, after a minus sign if it has one.
    """
    letters = ["I"] * num_qubits
    for qubit, letter in string.letters():
        letters[-1 - qubit] = LETTERS[letter]
    return ("-" if string.sign < 0 else "") + "".join(letters)


def from_label(label: str, num_qubits: int) -> PauliString:
    """The inverse of ``to_label``.

    Args:
        label: Letters, after an optional minus sign.
        num_qubits: The number of qubits.

    Returns:
        The string.

    Raises:
        ValueError: The label has another length, or other characters.
    """
    letters = label.removeprefix("-")
    if len(letters) != num_qubits or letters.strip(LETTERS):
        raise ValueError(f"{label[:40]!r} is not a Hermitian Pauli string on {num_qubits} qubits.")
    x = int(letters.translate(str.maketrans(LETTERS, "0101")), 2)
    z = int(letters.translate(str.maketrans(LETTERS, "0011")), 2)
    return PauliString(x, z).unsigned().turned(2 * (letters != label))


@helper
def multiply_into(x: Array, z: Array, k: int, by_x: Array, by_z: Array, row: int) -> int:
    """Multiplies row k by another table's row, on the right.

    Args:
        x: The X parts, changed in place.
        z: The Z parts, changed in place.
        k: The row to change.
        by_x: The other table's X parts.
        by_z: Its Z parts.
        row: Its row.

    Returns:
        The power of i gained, not yet taken modulo 4.
    """
    swaps = 0
    for word in range(x.shape[1]):
        swaps += popcount(z[k, word] & by_x[row, word])
        x[k, word] ^= by_x[row, word]
        z[k, word] ^= by_z[row, word]
    return 2 * swaps


def _multiply(x: Array, z: Array, phase: Array, masks: Array) -> tuple[Array, Array, Array]:
    """For each mask, the product of the rows that it names."""
    shape = (len(masks), x.shape[1])
    out = (np.zeros(shape, np.uint64), np.zeros(shape, np.uint64), np.zeros(len(masks), np.uint8))
    _fill_products(x, z, phase, masks, out)
    return out


@inner
def _fill_products(x: Array, z: Array, phase: Array, masks: Array, out: tuple[Array, ...]) -> None:
    out_x, out_z, out_phase = out
    for k in range(len(masks)):
        power = 0
        for word in range(masks.shape[1]):
            rest = masks[k, word]
            while rest:
                row = 64 * word + lowest_bit(rest)
                rest &= rest - ONE
                power += phase[row] + multiply_into(out_x, out_z, k, x, z, row)
        out_phase[k] = power & 3
