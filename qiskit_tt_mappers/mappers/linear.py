"""The mapper of any invertible binary matrix."""

from numpy.typing import ArrayLike

from qiskit_tt_mappers.algebra.bits import Array, ones
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.encodings.linear import check_matrix, fenwick_matrix, linear_encoding
from qiskit_tt_mappers.mappers.encoding import EncodingMapper


class LinearMapper(EncodingMapper):
    """Maps |f⟩ to |Gf⟩ for a matrix G that is invertible over GF(2) (arXiv:2409.04348).

    Args:
        matrix: G, a square array of zeros and ones. It is copied.

    Raises:
        ValueError: The matrix is not square, not binary or not invertible.

    Examples:
        >>> sorted(LinearMapper.fenwick(7).update_set(2))
        [2, 3, 6]
    """

    def __init__(self, matrix: ArrayLike) -> None:
        self._matrix = check_matrix(matrix)
        self.encoding()  # Refuses a singular matrix now.

    @classmethod
    def fenwick(cls, num_modes: int) -> "LinearMapper":
        """The Fenwick tree's mapper; for a power of two, Bravyi-Kitaev.

        Args:
            num_modes: The number of modes.

        Returns:
            The mapper of that fixed size.

        Raises:
            ValueError: ``num_modes`` is not from 1 to 16,384.
        """
        return cls(fenwick_matrix(num_modes))

    def __repr__(self) -> str:
        return f"<LinearMapper of {self.num_modes} modes, {self._matrix.sum()} ones in its matrix>"

    @property
    def num_modes(self) -> int:
        """The size of the matrix."""
        return len(self._matrix)

    @property
    def matrix(self) -> Array:
        """G, read-only."""
        return self._matrix

    def update_set(self, mode: int) -> frozenset[int]:
        """The qubits that change when the mode's occupation does.

        Args:
            mode: From 0 to ``num_modes`` − 1.

        Returns:
            The qubits' indices.

        Raises:
            ValueError: There is no such mode.
        """
        return frozenset(ones(self._pair(mode)[0].x))

    def parity_set(self, mode: int) -> frozenset[int]:
        """The qubits whose parity is that of the modes before this one.

        Args:
            mode: From 0 to ``num_modes`` − 1.

        Returns:
            The qubits' indices.

        Raises:
            ValueError: There is no such mode.
        """
        return frozenset(ones(self._pair(mode)[0].z))

    def remainder_set(self, mode: int) -> frozenset[int]:
        """The qubits whose parity is that of the modes up to and including this one.

        Args:
            mode: From 0 to ``num_modes`` − 1.

        Returns:
            The qubits' indices.

        Raises:
            ValueError: There is no such mode.
        """
        return frozenset(ones(self._pair(mode)[1].z))

    def flip_set(self, mode: int) -> frozenset[int]:
        """The qubits whose parity is the mode's occupation.

        Args:
            mode: From 0 to ``num_modes`` − 1.

        Returns:
            The qubits' indices.

        Raises:
            ValueError: There is no such mode.
        """
        return self.parity_set(mode) ^ self.remainder_set(mode)

    def _pair(self, mode: int) -> tuple[PauliString, ...]:
        if not 0 <= mode < self.num_modes:
            raise ValueError(f"there is no mode {mode}: the modes are 0 to {self.num_modes - 1}.")
        return self.encoding().strings[2 * mode : 2 * mode + 2]

    def _build_encoding(self, num_modes: int) -> Encoding:
        return linear_encoding(self._matrix)

    def _describe(self) -> Document:
        rows = ["".join("01"[entry] for entry in row) for row in self._matrix.tolist()]
        return {"kind": "linear", "matrix": rows}

    @classmethod
    def _restore(cls, document: Document) -> "LinearMapper":
        return cls([[int(entry) for entry in row] for row in document["matrix"]])
