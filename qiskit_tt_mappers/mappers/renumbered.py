"""A compact mapper for a lattice whose modes are numbered in another way."""

from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.majoranas import check_occupied
from qiskit_tt_mappers.algebra.paulis import PauliTable
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.encodings.compact.code import CompactCode
from qiskit_tt_mappers.mappers.base import BaseMapper, check_size
from qiskit_tt_mappers.mappers.compact import CompactMapper


class RenumberedCode:
    """A compact code in which mode j is the code's mode ``modes[j]``, and so is on that qubit."""

    def __init__(self, code: CompactCode, modes: Sequence[int]) -> None:
        self.inner, self.modes = code, list(modes)
        self.num_modes, self.num_qubits = code.num_modes, code.num_qubits

    @property
    def constraints(self) -> list[PauliString]:
        """What prepared states are +1 eigenstates of."""
        return self.inner.constraints

    def images(self, masks: Array) -> PauliTable:
        """The Pauli string of each Majorana monomial, with the sign of sorting its new indices."""
        rows = [
            [2 * self.modes[index // 2] + index % 2 for index in bits.ones(mask)]
            for mask in bits.to_ints(masks)
        ]
        signs = [sum(a > b for k, a in enumerate(row) for b in row[k:]) % 2 for row in rows]
        table = self.inner.images(bits.from_ints(map(bits.mask_of, rows), 2 * self.num_modes))
        phase = (table.phase + 2 * np.array(signs, table.phase.dtype)) % 4
        return PauliTable(self.num_qubits, table.x, table.z, phase)

    def bit_string(self, occupied: Sequence[int]) -> list[int] | None:
        """The qubits that read 1 in an occupation state; None if it is not one bit string."""
        return self.inner.bit_string(sorted(self.modes[mode] for mode in occupied))

    def prepare(self, occupied: Sequence[int]) -> QuantumCircuit:
        """A Clifford circuit for an occupation state inside the code space."""
        return self.inner.prepare(sorted(self.modes[mode] for mode in occupied))

    def occupations(self, readings: Array) -> Array:
        """The readings of the vertex qubits, in the order of the modes."""
        return readings[:, self.modes]


class RenumberedMapper(BaseMapper):
    """Maps mode j as ``compact`` maps its mode ``modes[j]``.

    Args:
        compact: The lattice's mapper, which has the stabilizers and the checked measurements.
        modes: A permutation of its modes.

    Raises:
        ValueError: ``modes`` is no such permutation.
    """

    def __init__(self, compact: CompactMapper, modes: Sequence[int]) -> None:
        if len(check_occupied(modes, compact.num_modes)) != compact.num_modes:
            raise ValueError(f"there are {compact.num_modes} modes, but {len(modes)} numbers.")
        self.compact, self.modes = compact, tuple(map(int, modes))

    def __repr__(self) -> str:
        return f"<RenumberedMapper of {self.compact!r}>"

    def _code(self, num_modes: int) -> RenumberedCode:
        check_size(num_modes, self.compact.num_modes)
        return RenumberedCode(self.compact._code(num_modes), self.modes)

    def _describe(self) -> Document:
        return {
            "kind": "renumbered",
            "compact": self.compact._describe(),
            "modes": list(self.modes),
        }

    @classmethod
    def _restore(cls, document: Document) -> "RenumberedMapper":
        return cls(CompactMapper._restore(document["compact"]), document["modes"])
