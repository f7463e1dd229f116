"""The compact mapper of chains, and of square and hexagonal lattices."""

import copy
import math
from operator import index

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister
from qiskit.primitives import BitArray
from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.hamiltonians.lattices import Lattice

from qiskit_tt_mappers.algebra.basis_changes import append_move, change_basis
from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.majoranas import Operator, check_num_modes, check_occupied
from qiskit_tt_mappers.algebra.paulis import PauliTable, as_operator
from qiskit_tt_mappers.algebra.strings import Move, PauliString
from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.encodings.compact.code import CompactCode
from qiskit_tt_mappers.encodings.compact.peeling import peel
from qiskit_tt_mappers.encodings.compact.shapes import MAX_MODES, Shape, shape_of
from qiskit_tt_mappers.mappers.base import BaseMapper, check_size
from qiskit_tt_mappers.mappers.samples import sample_rows

CHECKS = ("all", "first_half", "second_half")


class CompactMapper(BaseMapper):
    """Maps hopping to weight 3 with under 1.5 qubits a mode, inside a code (arXiv:2003.06939).

    Mode j is qubit j, and the face qubits follow. Operators act as fermions only where every
    stabilizer is +1: start from ``prepare``, or use ``with_penalty`` in an eigensolver.

    Args:
        lattice: A chain, a ring, or a square or hexagonal lattice, open or periodic. Its sites are
            numbered as in Nature's ``LineLattice``, ``SquareLattice`` or ``HexagonalLattice``, or
            rustworkx's periodic ``hexagonal_lattice_graph``.
        spinful: Two modes a site, numbered 2·site + spin as in ``FermiHubbardModel``.
        even_sector: Hold even particle numbers of each spin only (case II), with one qubit less a
            spin. It suits a periodic lattice, or an open square one with two even sides.

    Raises:
        TypeError: The lattice is of another kind.
        ValueError: A periodic side is odd, the lattice has no even-sector code, or there are more
            than 4,096 modes.

    Examples:
        >>> from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
        >>> CompactMapper(SquareLattice(3, 3))
        <CompactMapper of a 3×3 square lattice, case I: 9 modes on 11 qubits>
    """

    def __init__(
        self, lattice: Lattice, spinful: bool = False, *, even_sector: bool = False
    ) -> None:
        self._build(shape_of(lattice), bool(spinful), bool(even_sector))

    def _build(self, shape: Shape, spinful: bool, even_sector: bool) -> None:
        if shape.num_sites * (1 + spinful) > MAX_MODES:
            raise ValueError(f"a {shape} is beyond the limit of {MAX_MODES:,} modes.")
        self._shape, self._compact = shape, CompactCode(shape.sheet(even_sector), 1 + spinful)
        self._penalty: float | str | None = None

    def __repr__(self) -> str:
        return (
            f"<CompactMapper of a {self._shape}, case {self.case}: {self.num_modes} modes on "
            f"{self.num_qubits} qubits>"
        )

    @property
    def num_modes(self) -> int:
        """The number of modes."""
        return self._compact.num_modes

    @property
    def num_qubits(self) -> int:
        """The number of vertex and face qubits."""
        return self._compact.num_qubits

    @property
    def case(self) -> str:
        """``"I"`` is the full space, ``"II"`` the even sector; ``"III"`` has an extra qubit."""
        return {0: "I", -1: "II", 1: "III"}[self._compact.spare]

    @property
    def stabilizers(self) -> list[SparsePauliOp]:
        """Independent loops, round faces and round each periodic direction, +1 in the code."""
        return [self._operator(string) for string in self._compact.stabilizers]

    @property
    def corner_majoranas(self) -> dict[int, SparsePauliOp]:
        """The one-letter Majorana of each corner mode.

        A spin's first is that mode's γ. The others are holes, in case III times a logical Pauli.
        A periodic lattice has no corner, but in case I one γ a spin that flips its parity qubit.
        """
        return {mode: self._operator(s) for mode, s in sorted(self._compact.corners.items())}

    @property
    def logical_qubits(self) -> list[dict[str, SparsePauliOp]]:
        """In case III, each spin's ``"X"``, ``"Y"`` and ``"Z"``. ``prepare`` sets Z to +1."""
        return [
            dict(zip("XYZ", map(self._operator, row), strict=True))
            for row in self._compact.logicals
        ]

    def edge_operator(self, first: int, second: int) -> SparsePauliOp:
        """E = −iγ(first)γ(second), for two neighbouring modes of one spin.

        Args:
            first: A mode.
            second: Its neighbour.

        Returns:
            One signed Pauli string.

        Raises:
            ValueError: No edge joins them.
        """
        if (first, second) not in self._compact.edges:
            raise ValueError(f"no edge of the lattice joins the modes {first} and {second}.")
        return self._operator(self._compact.edges[first, second])

    def vertex_operator(self, mode: int) -> SparsePauliOp:
        """V = 1 − 2n.

        Args:
            mode: The mode whose occupation is n.

        Returns:
            Z on its qubit.

        Raises:
            ValueError: There is no such mode.
        """
        return self._operator(PauliString(z=1 << check_occupied([mode], self.num_modes)[0]))

    def penalty(self, strength: float = 1.0) -> SparsePauliOp:
        """strength·Σ(1 − S)/2 over the stabilizers and logical Z: zero on the prepared sector.

        Args:
            strength: The energy of each one that is −1.

        Returns:
            The operator on the mapper's qubits.
        """
        strings = [PauliString(), *self._compact.constraints]
        weights = np.array([len(strings) - 1, *[-1] * (len(strings) - 1)]) * strength / 2
        return PauliTable.from_strings(strings, self.num_qubits).to_operator(weights)

    def with_penalty(self, strength: float | None = None) -> "CompactMapper":
        """A mapper that adds ``penalty`` to all that it maps, so eigensolvers find physical states.

        The default strength is above the operator's spectral range, and so is always enough.

        Args:
            strength: The energy of each violated stabilizer.

        Returns:
            A new mapper. This one is unchanged.

        Raises:
            ValueError: The strength is not positive and finite.
        """
        if strength is not None and not 0 < strength < math.inf:
            raise ValueError(f"the strength must be positive and finite, not {strength}.")
        mapper = copy.copy(self)
        mapper._penalty = "auto" if strength is None else float(strength)
        return mapper

    def _map_single(
        self, second_q_op: Operator, *, register_length: int | None = None
    ) -> SparsePauliOp:
        image = super()._map_single(second_q_op, register_length=register_length)
        if self._penalty is None or not self._compact.constraints:
            return image
        if self._penalty != "auto":
            return (image + self.penalty(float(self._penalty))).simplify(0, 0)
        if image.coeffs.dtype == object:
            raise ValueError("with symbolic coefficients, give with_penalty a strength.")
        return (image + self.penalty(1 + 2 * np.abs(image.coeffs).sum())).simplify(0, 0)

    def measurement(self, checks: str = "all") -> QuantumCircuit:
        """A circuit that reads the occupations and some stabilizers into the register ``meas``.

        ``"all"`` undoes the preparation's CNOTs. ``"first_half"`` and ``"second_half"`` each read
        half of the faces with one-qubit gates alone, and no loop round a periodic direction.

        Args:
            checks: ``"all"``, ``"first_half"`` or ``"second_half"``.

        Returns:
            A circuit to append to the state's.

        Raises:
            ValueError: ``checks`` is unknown.
        """
        moves, letters, _ = self._readout(checks)
        circuit = QuantumCircuit(self.num_qubits)
        for move in moves:
            append_move(circuit, move)
        for qubit, letter in letters.items():
            change_basis(circuit, qubit, letter)
        circuit.add_register(ClassicalRegister(self.num_qubits, "meas"))
        circuit.measure(circuit.qubits, circuit.clbits)
        return circuit

    def postselect(self, samples: BitArray, checks: str = "all") -> BitArray:
        """The shots of ``measurement(checks)`` in which every check is +1, ready for ``decode``.

        Args:
            samples: The register ``meas`` of one parameter set.
            checks: As given to ``measurement``.

        Returns:
            The sound shots, with all their bits.

        Raises:
            ValueError: The samples have another width or several parameter sets.
        """
        rows = sample_rows(samples, self.num_qubits)
        if samples.ndim:
            raise ValueError("select the shots of one parameter set at a time, as samples[k].")
        sound = np.ones(len(rows), bool)
        for check in self._readout(checks)[2]:
            sound &= np.logical_xor.reduce(rows[:, list(ones(check.support))], axis=1) == (
                check.sign < 0
            )
        return BitArray(samples.array[sound], samples.num_bits)

    def _readout(self, checks: str) -> tuple[list[Move], dict[int, int], list[PauliString]]:
        """The moves, the letter to read on each qubit, and the strings that must then be +1."""
        if checks not in CHECKS:
            raise ValueError(f"checks must be one of {CHECKS}, not {checks!r}.")
        code, moves = self._compact, []
        if checks == "all":
            moves, strings = peel(code.stabilizers, self.num_modes)[0], code.stabilizers
            for move in moves:
                strings = [string.moved(move) for string in strings]
        else:
            half, faces = CHECKS.index(checks) - 1, [*code.sheet.loops, *code.sheet.seams]
            halves = [number for _, number in faces for _ in range(code.spins)]
            strings = [s for s, h in zip(code.stabilizers, halves, strict=False) if h == half]
        return moves, {q: letter for s in strings for q, letter in s.letters()}, strings

    def _operator(self, string: PauliString) -> SparsePauliOp:
        return as_operator(string, self.num_qubits)

    def code(self, num_modes: int) -> CompactCode:
        """The lattice's code, with its edges and stabilizers as bit masks.

        Args:
            num_modes: At most the lattice's own.

        Returns:
            The code of the whole lattice.

        Raises:
            ValueError: The lattice has fewer modes.
        """
        return self._code(check_num_modes(num_modes))

    def _code(self, num_modes: int) -> CompactCode:
        check_size(num_modes, self.num_modes)
        return self._compact

    def _describe(self) -> Document:
        return {
            "kind": "compact",
            "lattice": self._shape.kind,
            "shape": [self._shape.rows, self._shape.columns],
            "spinful": self._compact.spins == 2,
            "even_sector": self.case == "II",
            "penalty": self._penalty,
        }

    @classmethod
    def _restore(cls, document: Document) -> "CompactMapper":
        mapper, (rows, columns) = cls.__new__(cls), map(index, document["shape"])
        mapper._build(
            Shape(document["lattice"], rows, columns),
            bool(document["spinful"]),
            bool(document["even_sector"]),
        )
        penalty = document["penalty"]
        return (
            mapper
            if penalty is None
            else mapper.with_penalty(None if penalty == "auto" else penalty)
        )
