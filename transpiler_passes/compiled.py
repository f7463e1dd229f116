"""A compiled ansatz: its circuit, its mapping, and what joins the two to Qiskit's primitives."""

import copy
import hashlib
import json
from collections.abc import Iterable, Sequence
from itertools import islice
from operator import index
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, ParameterVector
from qiskit.primitives import BitArray
from qiskit.quantum_info import SparsePauliOp

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.hermitian import hermitian_images
from qiskit_tt_mappers.algebra.majoranas import Operator, check_occupied, check_operator, expand
from qiskit_tt_mappers.algebra.paulis import as_operator, check_output_size
from qiskit_tt_mappers.algebra.strings import product
from qiskit_tt_mappers.ansatz.angles import Angle, is_zero
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.devices.targets import Device, working_target
from qiskit_tt_mappers.documents import Document, FilePath
from qiskit_tt_mappers.io.mappers import load_mapper
from qiskit_tt_mappers.mappers.base import BaseMapper, Code
from qiskit_tt_mappers.mappers.samples import convert_samples
from transpiler_passes.qiskit_io import gate_lists
from transpiler_passes.qiskit_io.layouts import layout_of
from transpiler_passes.qiskit_io.native import check_fit
from transpiler_passes.qiskit_io.observables import accepted_by_estimators, without_constants
from transpiler_passes.qiskit_io.pull_back import pull_back
from transpiler_passes.qiskit_io.simulation import restrict_observable
from transpiler_passes.qiskit_io.sizes import (
    count_two_qubit_gates,
    flipped_qubits,
    gate_qubits,
    two_qubit_depth,
)
from transpiler_passes.steps.preparation import Placement
from transpiler_passes.steps.rotations import live_generators
from transpiler_passes.verification.errors import VerificationError
from transpiler_passes.verification.formulas import Pulled, check_formula

METHODS = ("bonsai", "treespilation", "frame")


class CompiledAnsatz:
    """What ``compile_ansatz`` returns, and ``CompiledAnsatz.load`` reads back.

    Attributes:
        circuit: Device-wide, in native gates, on coupled pairs only.
        mapper: The mapping that holds at the end of the circuit.
        ansatz: The ansatz that was compiled.
        method: The method that was asked for.
        history: For treespilation, the best cost after each round.
    """

    circuit: QuantumCircuit
    mapper: BaseMapper
    ansatz: FermionicAnsatz
    method: str
    history: tuple[float, ...]
    _KIND = "compiled-ansatz"

    def __init__(
        self,
        *,
        _template: QuantumCircuit,
        _ansatz: FermionicAnsatz,
        _mapper: BaseMapper,
        _placement: Placement,
        _method: str,
        _history: Sequence[float],
    ) -> None:
        # The template has one parameter a generator, which is what verify and save work on.
        self._template, self.ansatz, self.mapper = _template, _ansatz, _mapper
        self._starts, self._ends, self._constant = map(list, _placement)
        self.method, self.history = _method, tuple(_history)
        self._read = [k for k in range(self.ansatz.num_modes) if k not in self._constant] or [0]
        self.circuit = self._bound()

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} by {self.method}: {self.ansatz.num_modes} modes on "
            f"{len(self.active_qubits)} qubits, {self.two_qubit_gates} two-qubit gates>"
        )

    @property
    def _code(self) -> Code:
        return self.mapper.code(self.ansatz.num_modes)

    def _templates(self) -> list[QuantumCircuit]:
        """The symbolic circuits that the whole is made of, each once."""
        return [self._template]

    def _pieces(self) -> Iterable[QuantumCircuit]:
        """The circuit at the ansatz's angles, in parts."""
        angles = self.ansatz.angles
        yield self._template.assign_parameters([angles[p.index] for p in self._template.parameters])

    def _bound(self) -> QuantumCircuit:
        circuit = self._template.copy_empty_like("ansatz")
        for piece in self._pieces():
            circuit.compose(piece, inplace=True, copy=False)
        circuit.metadata = {"mapper": self.mapper.to_dict()}
        circuit._layout = layout_of(circuit.qubits, self._starts, self._ends)
        return circuit

    def with_angles(self, angles: Iterable[Angle] | None) -> "CompiledAnsatz":
        """The same gates at other angles, with no new search.

        Args:
            angles: One for each generator, or ``None`` for new parameters.

        Returns:
            A new result. No gate cancels, even where an angle is 0.

        Raises:
            ValueError: A generator was compiled with the angle 0, so it has no gates to turn.
        """
        other = copy.copy(self)
        other.ansatz = self.ansatz.with_angles(angles)
        self._check_turnable(other.ansatz)
        other.circuit = other._bound()
        return other

    def _check_turnable(self, other: FermionicAnsatz) -> None:
        present = {parameter.index for parameter in self._template.parameters}
        for k, (old, new) in enumerate(zip(self.ansatz.angles, other.angles, strict=True)):
            if is_zero(old) and not is_zero(new) and k not in present:
                raise ValueError(
                    f"generator {k} was compiled with the angle 0, and has no gates. "
                    "Compile the ansatz with its new angles."
                )

    @property
    def qubits(self) -> list[int]:
        """The device qubit on which each of the mapper's qubits ends.

        On a device with fewer qubits than modes it stops short: the rest are always |0⟩.
        """
        return list(self._ends)

    @property
    def active_qubits(self) -> list[int]:
        """The device qubits that have a gate or are read."""
        read = (self._ends[k] for k in self._read)
        return sorted(set(read).union(*map(gate_qubits, self._templates())))

    @property
    def two_qubit_gates(self) -> int:
        """The number of two-qubit gates."""
        return count_two_qubit_gates(self.circuit)

    @property
    def two_qubit_depth(self) -> int:
        """The depth in two-qubit gates."""
        return two_qubit_depth(self.circuit)

    def observable(self, op: Any) -> Any:
        """A ``SparsePauliOp`` on the circuit's qubits, with the operator's expectation value.

        Qubits that stay |0⟩ are folded in, and terms that flip them drop out. So for the value of
        a product, pass the product.

        Args:
            op: A fermionic operator, or a list or dict of them.

        Returns:
            The qubit operator, or a list or dict of them.
        """
        if isinstance(op, list | tuple):
            return [self.observable(entry) for entry in op]
        if isinstance(op, dict):
            return {key: self.observable(entry) for key, entry in op.items()}
        return self._observable(op)

    def _observable(self, op: Operator) -> SparsePauliOp:
        op = check_operator(op)
        monomials = expand([op], self.ansatz.num_modes)
        image = self._code.images(monomials.masks).to_operator(monomials.coefficients)
        check_output_size(len(image), self.circuit.num_qubits)
        placed = self._on_device(image)
        return accepted_by_estimators(placed, self._known_zero)

    def _on_device(self, image: SparsePauliOp) -> SparsePauliOp:
        image = without_constants(image, self._constant)
        if len(self._ends) < image.num_qubits:
            image = restrict_observable(image, list(range(len(self._ends))))
        return image.apply_layout(self._ends, self.circuit.num_qubits)

    def _known_zero(self) -> SparsePauliOp | None:
        """An operator that is exactly 0 in this state, if one is known."""
        width, size = self.circuit.num_qubits, self.ansatz.num_modes
        if all(term.mask.bit_count() % 2 == 0 for row in self.ansatz.terms for term in row):
            signs = hermitian_images(self._code, [3 << 2 * mode for mode in range(size)])
            parity = product(signs).turned(2 * (size - len(self.ansatz.occupied)))
            sure = self._on_device(as_operator(parity, self._code.num_qubits))
            if (sure.paulis.x | sure.paulis.z).any():
                return SparsePauliOp("I" * width) - sure
        busy = set[int]().union(*map(gate_qubits, self._templates()))
        idle = [qubit for qubit in (*self._ends, *range(width)) if qubit not in busy][:1]
        terms = [("", [], 1), ("Z", idle, -1)]
        return SparsePauliOp.from_sparse_list(terms, width) if idle else None

    def measured(self) -> QuantumCircuit:
        """The circuit for a Sampler.

        Returns:
            A copy that reads the qubits that can vary into the register ``meas``.
        """
        circuit = self.circuit.copy()
        circuit.add_register(ClassicalRegister(len(self._read), "meas"))
        circuit.measure([self._ends[k] for k in self._read], range(len(self._read)))
        return circuit

    def decode(self, samples: BitArray) -> BitArray:
        """The readings of ``measured()`` as occupations.

        Args:
            samples: The register ``meas`` of a Sampler's result.

        Returns:
            Shots of the same shape, in which bit j is mode j.
        """

        def occupations(rows: Array) -> Array:
            readings = np.zeros((len(rows), self.ansatz.num_modes), bool)
            readings[:, self._read] = rows
            readings[:, self._constant] = False
            return self._code.occupations(readings)

        return convert_samples(samples, len(self._read), occupations)

    def verify(self, device: Device | None = None) -> None:
        """Proves that the circuit makes the ansatz's state, up to a global phase.

        It compares rotations and simulates nothing, so it works at any size and covers every value
        of the parameters.

        Args:
            device: With one, it also checks that each gate is one of the device's working gates.

        Raises:
            VerificationError: The circuit makes another state, or does not fit the device.
        """
        gates, distinct = iter(self.circuit.data), {}
        for piece in self._pieces():
            distinct[id(piece)] = piece
            if list(islice(gates, len(piece.data))) != list(piece.data):
                raise VerificationError("the circuit was changed after it was compiled.")
        if next(gates, None) or self.circuit.num_qubits != self._template.num_qubits:
            raise VerificationError("the circuit was changed after it was compiled.")
        if self.circuit.metadata.get("mapper") != self.mapper.to_dict():
            raise VerificationError("the mapper differs from the one in the circuit's metadata.")
        if self.circuit.layout is None or self.circuit.layout.final_index_layout() != self._ends:
            raise VerificationError("the circuit's layout was changed after it was compiled.")
        self._check_gates()
        constant = {self._ends[k] for k in self._constant if k < len(self._ends)}
        if constant and any(constant & flipped_qubits(part) for part in self._templates()):
            raise VerificationError("a qubit that counts as constant can change.")
        if device is not None:
            target = working_target(device)
            for piece in distinct.values():
                check_fit(piece, target)

    def _check_gates(self) -> None:
        turned = {parameter.index for parameter in self._template.parameters}
        live = enumerate(zip(self.ansatz.terms, live_generators(self.ansatz), strict=True))
        generators = tuple(tuple(row if k in turned else kept) for k, (row, kept) in live)
        # Qubits that have no place on the device get one beyond it.
        width, template = self._template.num_qubits, self._template
        beyond = range(width, width + self._code.num_qubits - len(self._ends))
        if beyond:
            template = QuantumCircuit(beyond.stop).compose(template, range(width))
        whole = Pulled(*pull_back(template), generators)
        check_formula([whole], [], self.ansatz.occupied, self._code, [*self._ends, *beyond])

    def save(self, path: FilePath) -> None:
        """Writes everything as versioned JSON, atomically.

        Args:
            path: The file, which ``CompiledAnsatz.load`` reads.

        Raises:
            ValueError: An angle is not linear in its parameters.
        """
        body = {
            "method": self.method,
            "mapper": self.mapper.to_dict(),
            "num_qubits": self._template.num_qubits,
            "starts": self._starts,
            "ends": self._ends,
            "constant": self._constant,
            **self._describe(),
        }
        documents.save(path, documents.stamp(self._KIND, {**body, "digest": _digest(body)}))

    def _describe(self) -> Document:
        return {
            "ansatz": self.ansatz.to_dict(),
            "gates": gate_lists.describe(self._template),
            "history": list(self.history),
        }

    @classmethod
    def load(cls, path: FilePath) -> "CompiledAnsatz":
        """Reads a saved ansatz or evolution, and verifies its circuit.

        Args:
            path: The file that ``save`` wrote.

        Returns:
            The result, of the class that was saved.

        Raises:
            ValueError: The file is damaged, altered, of another kind, or from a newer release.
            OSError: The file cannot be read.
        """
        from transpiler_passes.evolved import CompiledEvolution  # It is a subclass.

        name = f"qiskit-tt-{CompiledEvolution._KIND}"
        if isinstance(path, dict):
            is_evolution = path.get("format") == name
        else:
            is_evolution = f'"{name}"'.encode() in documents.read_bytes(path)
        saved = CompiledEvolution if is_evolution else cls
        return documents.load(path, saved._KIND, saved._restore)

    @classmethod
    def _restore(cls, document: Document) -> "CompiledAnsatz":
        body = {k: v for k, v in document.items() if k not in ("format", "version", "digest")}
        if document.get("digest", _digest(body)) != _digest(body):
            raise ValueError("its content does not match its digest.")
        compiled = cls._rebuild(document)
        compiled.verify()
        return compiled

    @classmethod
    def _rebuild(cls, document: Document) -> "CompiledAnsatz":
        if document["method"] not in METHODS:
            raise ValueError(f"{document['method']!r} is no method.")
        ansatz = FermionicAnsatz.load(dict(document["ansatz"]))
        mapper, slots = (
            load_mapper(dict(document["mapper"])),
            ParameterVector("_", len(ansatz.angles)),
        )
        return cls(
            _template=gate_lists.restore(document["gates"], index(document["num_qubits"]), slots),
            _ansatz=ansatz,
            _mapper=mapper,
            _placement=cls._placement_of(document, mapper, ansatz.num_modes),
            _method=str(document["method"]),
            _history=list(map(float, document["history"])),
        )

    @staticmethod
    def _placement_of(document: Document, mapper: BaseMapper, size: int) -> Placement:
        code, width = mapper.code(size), index(document["num_qubits"])
        layout = (document["starts"], document["ends"], check_occupied(document["constant"], size))
        first, last = (len(check_occupied(qubits, width)) for qubits in layout[:2])
        fits = 0 < first == last <= code.num_qubits
        fits &= set(range(last, code.num_qubits)) <= set(layout[2])
        if not fits or code.num_modes != size:
            raise ValueError("its layout or mapper does not fit its ansatz.")
        return Placement(*layout)


def _digest(body: Document) -> str:
    """Shows the changes that leave a file consistent, such as another angle."""
    plain = json.loads(json.dumps(body), parse_int=float)  # Other programs write 1.0 as 1.
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()
