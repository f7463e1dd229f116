"""What every mapper does, written once against an encoding or a lattice code."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, Protocol

from qiskit import QuantumCircuit
from qiskit.primitives import BitArray
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp
from qiskit_nature.second_q.mappers.fermionic_mapper import FermionicMapper

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.foreign import SpinOrbitalOp, library_of
from qiskit_tt_mappers.algebra.majoranas import (
    Operator,
    check_num_modes,
    check_occupied,
    check_operator,
    count_modes,
    expand,
    to_operator,
)
from qiskit_tt_mappers.algebra.paulis import PauliTable
from qiskit_tt_mappers.documents import Document, FilePath
from qiskit_tt_mappers.encodings.compact.code import CompactCode
from qiskit_tt_mappers.encodings.inverse import ladder_operator, preimages
from qiskit_tt_mappers.mappers.conversion import as_fermionic_op
from qiskit_tt_mappers.mappers.hartree_fock import reference_answer
from qiskit_tt_mappers.mappers.samples import convert_samples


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
    """A Nature mapper that also maps back, prepares states, decodes samples and saves."""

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

    def convert(self, operator: Any, num_modes: int | None = None) -> Operator:
        """Another library's operator, on the modes on which this mapper reads it.

        An ffsim operator has its alpha orbitals first, except under a lattice's own numbering.

        Args:
            operator: Any fermionic operator. One of Nature's is returned as it is.
            num_modes: By default all those of a mapper of fixed size, or else the operator's.

        Returns:
            A ``FermionicOp`` or a ``MajoranaOp``.

        Raises:
            TypeError: It is not a fermionic operator.
            ValueError: The modes do not hold it.
        """
        if isinstance(operator, Operator) and not isinstance(operator, SpinOrbitalOp):
            return operator
        size = num_modes if num_modes is not None else getattr(self, "num_modes", None)
        return self._widened(check_operator(operator), size)

    def _widened(self, operator: Operator, size: int | None) -> Operator:
        order = None
        code = self.code(size) if size and isinstance(operator, SpinOrbitalOp) else None
        if isinstance(code, CompactCode):
            order = "interleaved" if code.spins == 2 else "spinless"
        return as_fermionic_op(operator, num_modes=size, spin_order=order)

    def map(self, second_q_ops: Any, *, register_length: int | None = None) -> Any:
        """The qubit operator of a fermionic one, whose coefficients may be symbolic.

        Args:
            second_q_ops: A ``FermionicOp``, a ``MajoranaOp``, an operator of ffsim, OpenFermion or
                qiskit-fermions, or a list or dict of them. Other libraries' operators get the
                modes of the widest in their list.
            register_length: The number of modes, or of Majoranas for a ``MajoranaOp``.

        Returns:
            A ``SparsePauliOp``, or a list or dict of them.

        Raises:
            TypeError: One is not a fermionic operator.
            ValueError: The mapping does not hold one, or the result is too large.
        """
        is_dict, is_list = isinstance(second_q_ops, dict), isinstance(second_q_ops, list)
        given = second_q_ops.values() if is_dict else second_q_ops if is_list else [second_q_ops]
        pairs = [(check_operator(entry), library_of(entry)) for entry in given]
        size = register_length
        if size is None and any(library for _, library in pairs):
            size = getattr(self, "num_modes", None) or max(count_modes(op) for op, _ in pairs)
        images = [
            self._map_single(self._widened(operator, size))
            if library
            else self._map_single(operator, register_length=register_length)
            for operator, library in pairs
        ]
        if is_dict:
            return dict(zip(second_q_ops, images, strict=True))
        return images if is_list else images[0]

    def unmap(self, operator: Any, *, majoranas: bool = False) -> Operator:
        """The fermionic operator that ``map`` takes to a given qubit operator.

        Under a lattice code the two are equal on the code space, where each stabilizer is 1.

        Args:
            operator: A ``SparsePauliOp``, ``SparseObservable`` or ``Pauli`` on the mapper's
                qubits, before any layout. Coefficients may be symbolic.
            majoranas: Return a ``MajoranaOp``, which has one term a string. A string that acts on
                k modes is 2^k products of ladder operators.

        Returns:
            By default a ``FermionicOp``, with the modes of each term rising.

        Raises:
            TypeError: It is not a qubit operator.
            ValueError: It has other qubits than the mapper, a term leaves the code space, or the
                result would have more than 2^22 terms.
        """
        if isinstance(operator, SparseObservable):
            operator = SparsePauliOp.from_sparse_observable(operator)
        if not isinstance(operator, SparsePauliOp | Pauli):
            raise TypeError(f"expected a SparsePauliOp, not {type(operator).__name__}.")
        code = self.code(getattr(self, "num_modes", None) or operator.num_qubits)
        if code.num_qubits != operator.num_qubits:
            raise ValueError(
                f"the operator has {operator.num_qubits} qubits, but the mapper {code.num_qubits}."
            )
        monomials = preimages(code, SparsePauliOp(operator))
        if majoranas:
            return to_operator(list(monomials), list(monomials.values()), code.num_modes)
        return ladder_operator(monomials, code.num_modes)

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
