"""The Sierpinski mapper."""

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.encodings.linear import linear_encoding
from qiskit_tt_mappers.encodings.sierpinski import sierpinski_matrix
from qiskit_tt_mappers.mappers.encoding import EncodingMapper


class SierpinskiMapper(EncodingMapper):
    """Maps n modes to n qubits with Majorana weight at most ⌈log₃ n⌉ + 1 (arXiv:2409.04348).

    Args:
        prune: Delete the edges that raise the weight. The mean over the 2n Majoranas and their
            product is then the least possible; that over the 2n alone need not be.

    Examples:
        >>> int(SierpinskiMapper().encoding(27).weights().max())
        4
    """

    def __init__(self, prune: bool = True) -> None:
        self._prune = bool(prune)

    def __repr__(self) -> str:
        return f"SierpinskiMapper(prune={self._prune})"

    def matrix(self, num_modes: int) -> Array:
        """The matrix G of |f⟩ → |Gf⟩, as ``LinearMapper`` takes it.

        Args:
            num_modes: The number of modes.

        Returns:
            A square boolean array.

        Raises:
            ValueError: ``num_modes`` is not from 1 to 16,384.
        """
        return sierpinski_matrix(num_modes, prune=self._prune)

    def _build_encoding(self, num_modes: int) -> Encoding:
        return linear_encoding(self.matrix(num_modes))

    def _describe(self) -> Document:
        return {"kind": "sierpinski", "prune": self._prune}

    @classmethod
    def _restore(cls, document: Document) -> "SierpinskiMapper":
        return cls(document["prune"])
