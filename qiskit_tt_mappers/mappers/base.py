"""What every mapper does, written once against an encoding or a lattice code."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import BitArray
from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.mappers.fermionic_mapper import FermionicMapper

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.majoranas import (
    Operator,
    check_num_modes,
    check_occupied,
    check_operator,
    count_modes,
    expand,
)
from qiskit_tt_mappers.algebra.paulis import PauliTable
from qiskit_tt_mappers.documents import Document, FilePath
from qiskit_tt_mappers.mappers.hartree_fock import reference_answer


class Code(Protocol):
    """A mapping of a fixed number of modes."""

    @property
    def num_modes(self) -> int:
        """The number of fermionic modes."""

    @property
    def num_qubits(self) -> int:
        """The number of qubits."""

    def images(self, masks: Array) -> PauliTable:
        """The Pauli string of each Majorana monomial.

        Args:
            masks: Packed rows, in which bit k is Majorana k.

        Returns:
            One row for each mask.
        """

    def bit_string(self, occupied: Sequence[int]) -> list[int] | None:
        """The qubits that read 1 in an occupation state; None if it is not one bit string.

        Args:
            occupied: The indices of the filled modes.

        Returns:
            The qubits, or None.
        """

    def prepare(self, occupied: Sequence[int]) -> QuantumCircuit:
        """A circuit for an occupation state.

        Args:
            occupied: The indices of the filled modes.

        Returns:
            A circuit that starts from all zeros.
        """

    def occupations(self, readings: Array) -> Array:
        """Rows of qubit readings as rows of occupations.

        Args:
            readings: Booleans, with a column for each qubit.

        Returns:
            Booleans, with a column for each mode.
        """


class BaseMapper(FermionicMapper):
    """A Nature mapper that also prepares states, decodes samples and saves.

    ``map`` takes a ``FermionicOp`` or a ``MajoranaOp``, or a list or dict of them, with numeric or
    symbolic coefficients.
    """

    @abstractmethod
    def _code(self, num_modes: int) -> Code:
        """The mapping that serves this many modes. It may have more."""

    @abstractmethod
    def _describe(self) -> Document:
        """What a saved file needs, with its ``kind``."""

    def code(self, num_modes: int) -> Code:
        """The encoding or lattice code behind the mapper.

        Args:
            num_modes: The number of modes to serve.

        Returns:
            The mapping. For a mapper of fixed size it may have more modes.

        Raises:
            ValueError: The mapper has fewer modes.
        """
        return self._code(check_num_modes(num_modes))

    def _map_single(
        self, second_q_op: Operator, *, register_length: int | None = None
    ) -> SparsePauliOp:
        second_q_op = check_operator(second_q_op)
        num_modes = count_modes(second_q_op, register_length)
        code = self._code(num_modes)
        if (answer := reference_answer(second_q_op, code)) is not None:
            return answer
        monomials = expand([second_q_op], num_modes)
        return code.images(monomials.masks).to_operator(monomials.coefficients)

    def prepare(self, occupied: Iterable[int], num_modes: int) -> QuantumCircuit:
        """A circuit that fills the modes listed in ``occupied``, up to a global phase.

        Args:
            occupied: The indices of the filled modes.
            num_modes: The number of fermionic modes.

        Returns:
            A Clifford circuit on the mapper's qubits, which start at 0.

        Raises:
            TypeError: An index is not an integer.
            ValueError: A mode is repeated or out of range, or the mapping does not hold the state.
        """
        code = self.code(num_modes)
        return code.prepare(check_occupied(occupied, num_modes))

    def decode(self, samples: BitArray, num_modes: int) -> BitArray:
        """Readings (bit q is qubit q) as occupations (bit j is mode j), in the same shape.

        Args:
            samples: Readings of all the mapper's qubits.
            num_modes: The number of fermionic modes.

        Returns:
            Samples of ``num_modes`` bits.

        Raises:
            TypeError: The samples are not a ``BitArray``.
            ValueError: They have another width, or the mapping's readings are not occupations.
        """
        code = self.code(num_modes)
        return convert_samples(
            samples, code.num_qubits, lambda rows: code.occupations(rows)[:, :num_modes]
        )

    def to_dict(self) -> Document:
        """The content of a saved file, which ``load_mapper`` also takes.

        Returns:
            Plain data, with the format's name and version.
        """
        return documents.stamp("mapper", self._describe())

    def save(self, path: FilePath) -> None:
        """Writes the mapper as versioned JSON, atomically.

        Args:
            path: The file to write, in place of any that is there.

        Raises:
            OSError: The file cannot be written.
        """
        documents.save(path, self.to_dict())


def sample_rows(samples: BitArray, num_bits: int) -> Array:
    """All the shots as boolean rows, bit 0 first.

    Args:
        samples: The samples, of any shape.
        num_bits: The width that they must have.

    Returns:
        One row for each shot.

    Raises:
        TypeError: They are not a ``BitArray``.
        ValueError: They have another width.
    """
    if not isinstance(samples, BitArray):
        raise TypeError(
            f"samples must be a BitArray, not {type(samples).__name__}. "
            "BitArray.from_counts converts counts."
        )
    if samples.num_bits != num_bits:
        raise ValueError(f"the samples have {samples.num_bits} bits, but {num_bits} are expected.")
    as_bytes = samples.array.reshape(-1, samples.array.shape[-1])[:, ::-1]
    return np.unpackbits(as_bytes, axis=1, count=num_bits, bitorder="little").view(bool)


def convert_samples(
    samples: BitArray, num_bits: int, convert: Callable[[Array], Array]
) -> BitArray:
    """Applies a function of boolean rows to every shot.

    Args:
        samples: The samples, of any shape.
        num_bits: The width that they must have.
        convert: Takes all the rows at once, and returns as many.

    Returns:
        The new rows, in the shape of the samples.

    Raises:
        TypeError: They are not a ``BitArray``.
        ValueError: They have another width.
    """
    rows = convert(sample_rows(samples, num_bits))
    shaped = rows.reshape(*samples.shape, samples.num_shots, rows.shape[1])
    return BitArray.from_bool_array(shaped, order="little")


def check_size(num_modes: int, available: int) -> None:
    """Refuses more modes than a mapper of fixed size has.

    Args:
        num_modes: The modes that were asked for.
        available: The modes that the mapper has.

    Raises:
        ValueError: There are too few.
    """
    if num_modes > available:
        raise ValueError(
            f"{num_modes} modes were asked for, but this mapper has {available}. "
            "Build a mapper of that size."
        )
