"""Linear algebra over GF(2), with vectors held as integers."""

from collections.abc import Iterable, Sequence

from qiskit_tt_mappers.algebra.bits import Array, from_ints, pack, to_ints, unpack


class Span:
    """A growing basis that can express a vector through the vectors that were added.

    Args:
        vectors: The first vectors to add.
    """

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.basis: list[int] = []
        self._pivots: dict[int, tuple[int, int]] = {}
        for vector in vectors:
            self.add(vector)

    def _reduce(self, vector: int) -> tuple[int, int]:
        used = 0
        while (pivot := self._pivots.get(vector.bit_length())) is not None:
            vector ^= pivot[0]
            used ^= pivot[1]
        return vector, used

    def add(self, vector: int) -> bool:
        """Extends the basis by ``vector`` if it is independent, and says whether it was.

        Args:
            vector: The vector.

        Returns:
            True if the basis grew.
        """
        rest, used = self._reduce(vector)
        if rest:
            self._pivots[rest.bit_length()] = (rest, used | 1 << len(self.basis))
            self.basis.append(vector)
        return rest != 0

    def __contains__(self, vector: int) -> bool:
        return self._reduce(vector)[0] == 0

    def coordinates(self, vector: int) -> int:
        """The mask of the basis vectors that sum to ``vector``.

        Args:
            vector: A vector of the span.

        Returns:
            A mask in which bit k is ``basis[k]``.

        Raises:
            ValueError: The vector is outside the span.
        """
        rest, used = self._reduce(vector)
        if rest:
            raise ValueError("the vector is outside the span.")
        return used


def products(rows: Sequence[int], vector: int) -> int:
    """The matrix-vector product: bit k is the parity of ``rows[k] & vector``.

    Args:
        rows: The matrix.
        vector: The vector.

    Returns:
        The product, as an integer.
    """
    return sum(((row & vector).bit_count() & 1) << k for k, row in enumerate(rows))


def transpose(rows: Sequence[int], num_columns: int) -> list[int]:
    """The columns of a matrix given by its rows.

    Args:
        rows: The matrix.
        num_columns: Its width.

    Returns:
        One integer for each column.
    """
    return to_ints(pack(unpack(from_ints(rows, num_columns), num_columns).T))


def null_space(rows: Iterable[int], num_columns: int) -> list[int]:
    """A basis of the vectors orthogonal to every row.

    Args:
        rows: The matrix.
        num_columns: Its width.

    Returns:
        Independent vectors, as many as the width less the rank.
    """
    span, kept, basis = Span(), [], []
    for index, column in enumerate(transpose(Span(rows).basis, num_columns)):
        if span.add(column):
            kept.append(index)
        else:
            used = span.coordinates(column)
            basis.append(1 << index | sum(1 << j for k, j in enumerate(kept) if used >> k & 1))
    return basis


def invert(matrix: Array) -> Array:
    """The inverse of a square boolean matrix.

    Args:
        matrix: The matrix.

    Returns:
        The inverse over GF(2), as booleans.

    Raises:
        ValueError: The matrix is singular.
    """
    size = len(matrix)
    span = Span(to_ints(pack(matrix)))
    if len(span.basis) < size:
        raise ValueError(
            f"the matrix is not invertible over GF(2): its rank is {len(span.basis)}, not {size}."
        )
    return unpack(from_ints((span.coordinates(1 << j) for j in range(size)), size), size)
