"""Mappers of n modes to n qubits."""

from abc import abstractmethod
from functools import cached_property

from qiskit_tt_mappers.algebra.majoranas import check_num_modes
from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.mappers.base import BaseMapper, check_size


class EncodingMapper(BaseMapper):
    """A mapper that only has to build an ``Encoding``."""

    @property
    def num_modes(self) -> int | None:
        """The fixed number of modes, or None if each operator sets it."""
        return None

    @abstractmethod
    def _build_encoding(self, num_modes: int) -> Encoding:
        """The encoding of exactly this many modes."""

    @cached_property
    def _encodings(self) -> dict[int, Encoding]:
        return {}

    def encoding(self, num_modes: int | None = None) -> Encoding:
        """The table of Majorana strings. A mapper of fixed size needs no ``num_modes``.

        Args:
            num_modes: The number of fermionic modes.

        Returns:
            The encoding. For a mapper of fixed size it may have more modes.

        Raises:
            TypeError: The mapper has no fixed size, and none was given.
            ValueError: The mapper has fewer modes.
        """
        size = self._size(num_modes)
        if size not in self._encodings:
            self._encodings[size] = self._build_encoding(size)
        return self._encodings[size]

    def _size(self, num_modes: int | None) -> int:
        if self.num_modes is None:
            return check_num_modes(num_modes)
        check_size(num_modes or 0, self.num_modes)
        return self.num_modes

    def _code(self, num_modes: int) -> Encoding:
        return self.encoding(num_modes)


class TableMapper(EncodingMapper):
    """Maps through any given ``Encoding``.

    Args:
        encoding: The table, such as ``Encoding.from_labels`` gives.

    Raises:
        TypeError: It is not an ``Encoding``.

    Examples:
        >>> TableMapper(Encoding.from_labels(["X", "Y"]))
        <TableMapper of 1 modes, mean Majorana weight 1.00, preserves Fock states>
    """

    def __init__(self, encoding: Encoding) -> None:
        if not isinstance(encoding, Encoding):
            raise TypeError(f"expected an Encoding, not {type(encoding).__name__}.")
        self._table = encoding

    def __repr__(self) -> str:
        fock = "preserves" if self._table.is_diagonal else "does not preserve"
        return (
            f"<{type(self).__name__} of {self.num_modes} modes, mean Majorana weight "
            f"{self._table.weights().mean():.2f}, {fock} Fock states>"
        )

    @property
    def num_modes(self) -> int:
        """The number of modes."""
        return self._table.num_modes

    def _build_encoding(self, num_modes: int) -> Encoding:
        return self._table

    def _describe(self) -> Document:
        return {"kind": "table", "majoranas": self._table.labels()}

    @classmethod
    def _restore(cls, document: Document) -> "TableMapper":
        return cls(Encoding.from_labels(document["majoranas"]))
