"""What the Clifford search minimises, and the conversion between encodings and columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.majoranas import Operator, expand
from qiskit_tt_mappers.algebra.strings import PauliString, X, Y, Z
from qiskit_tt_mappers.annealing.columns import STEINER, WEIGHTED, Cost
from qiskit_tt_mappers.devices.graph import DeviceGraph
from qiskit_tt_mappers.devices.steiner import SteinerTrees, new_memo, wiring_of
from qiskit_tt_mappers.encodings.encoding import Encoding, with_standard_vacuum

COSTS = ("weight", "weighted", "steiner")
MAX_MODES = 1024
MAX_TERMS = 1_000_000
MAX_CELLS = 1 << 27
"""The limit on terms times modes."""


@dataclass(frozen=True, eq=False)
class Objective:
    """A sum over Majorana monomials, of one of the ``COSTS``. Qubit k is node k of ``graph``."""

    kind: int
    num_modes: int
    masks: Array
    sizes: Array
    graph: DeviceGraph | None

    @classmethod
    def of(
        cls, operators: Sequence[Operator], num_modes: int, cost: str, graph: DeviceGraph | None
    ) -> "Objective":
        """The objective of several operators: the sum of theirs."""
        monomials = expand(operators, num_modes)
        count = len(monomials.masks)
        if count > MAX_TERMS or count * num_modes > MAX_CELLS:
            raise ValueError(
                f"{count:,} Pauli strings on {num_modes} modes are beyond the limits of "
                f"{MAX_TERMS:,} strings and {MAX_CELLS:,} strings × modes. Drop small terms."
            )
        sizes = np.ones(count)
        if cost == "weighted":
            if any(isinstance(value, ParameterExpression) for value in monomials.coefficients):
                raise ValueError('the "weighted" cost needs numeric coefficients. Bind them first.')
            sizes = np.abs(monomials.coefficients.astype(complex))
        return cls(COSTS.index(cost), num_modes, monomials.masks, sizes, graph)

    @property
    def words(self) -> int:
        """The words of a column that hold terms."""
        return bits.num_words(len(self.masks))

    def columns(self, encoding: Encoding) -> Array:
        """The terms and the Majoranas under an encoding."""
        x, z = (
            np.hstack([bits.pack(bits.unpack(rows, self.num_modes).T) for rows in parts])
            for parts in zip(
                *((table.x, table.z) for table in (encoding.images(self.masks), encoding.table)),
                strict=True,
            )
        )
        columns = np.zeros((self.num_modes, 4, x.shape[1]), np.uint64)
        columns[:, X], columns[:, Z], columns[:, Y] = z, x, x ^ z
        return columns

    def encoding(self, columns: Array) -> Encoding:
        """The mapping that the columns hold."""
        x, z = (
            bits.to_ints(_rows(columns[:, letter, self.words :], 2 * self.num_modes))
            for letter in (Z, X)
        )
        return with_standard_vacuum([PauliString(*row) for row in zip(x, z, strict=True)])

    def _supports(self, columns: Array) -> Array:
        return _rows((columns[:, X] | columns[:, Z])[:, : self.words], len(self.masks))

    def total(self, columns: Array) -> float:
        """The cost, from scratch."""
        supports = self._supports(columns)
        if self.graph is not None:
            return float(sum(map(SteinerTrees(self.graph).cost, bits.to_ints(supports))))
        return float((np.bitwise_count(supports).sum(axis=1) * self.sizes).sum())

    def kernel_cost(self, columns: Array) -> Cost:
        """The arrays that the kernels need for these columns."""
        scratch = np.zeros((2, bits.num_words(self.num_modes)), np.uint64)
        weights, supports = np.zeros((0, 256)), np.zeros((0, 0), np.uint64)
        if self.kind == WEIGHTED:
            padded = np.zeros((8 * self.words, 8))
            padded.flat[: len(self.sizes)] = self.sizes
            weights = (padded[:, :, None] * (np.arange(256) >> np.arange(8)[:, None] & 1)).sum(1)
        memo = np.zeros((0, 2), np.uint64)
        if self.kind == STEINER:
            supports, memo = self._supports(columns).copy(), new_memo()
        wiring = wiring_of(self.graph or DeviceGraph.complete(1))
        return Cost(self.kind, self.words, weights, supports, scratch, wiring, memo)


def _rows(columns: Array, count: int) -> Array:
    return bits.pack(bits.unpack(columns, count).T)
