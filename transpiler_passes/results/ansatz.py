"""A compiled ansatz: its circuit, its mapping, and what joins the two to Qiskit's primitives."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import index
from typing import Any, ClassVar, TypeVar

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector
from qiskit.primitives import BitArray
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import Target

from qiskit_tt_mappers.algebra.conventions import Conventions
from qiskit_tt_mappers.algebra.majoranas import check_operator
from qiskit_tt_mappers.ansatz.angles import Angle, in_circuit_order, is_zero
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.units import assign, weight_unit
from qiskit_tt_mappers.devices.targets import Device, working_target
from qiskit_tt_mappers.documents import Document, FilePath
from qiskit_tt_mappers.io.mappers import load_mapper
from qiskit_tt_mappers.mappers.base import BaseMapper, Code
from transpiler_passes.qiskit_io import gate_lists
from transpiler_passes.qiskit_io.circuits import preparation_circuit
from transpiler_passes.qiskit_io.native import check_fit, laid_out, to_native
from transpiler_passes.qiskit_io.observables import accepted_by_estimators
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, gate_qubits, two_qubit_depth
from transpiler_passes.results import binding, decoding, files, measuring, verifying
from transpiler_passes.steps.preparation import Placement, Preparation

METHODS = ("bonsai", "treespilation", "frame")
SameType = TypeVar("SameType", bound="CompiledAnsatz")


class CompiledAnsatz:
    """What ``compile_ansatz`` returns, and ``CompiledAnsatz.load`` reads back.

    Attributes:
        mapper: The mapping that holds at the end of the circuit.
        ansatz: The ansatz that was compiled.
        method: The method that was asked for.
        history: For treespilation, the best cost after each round.
    """

    mapper: BaseMapper
    ansatz: FermionicAnsatz
    method: str
    history: tuple[float, ...]

    _KIND: ClassVar[str] = "compiled-ansatz"
    """The name of the saved format. ``load`` finds a subclass by its own."""
    _METHODS: ClassVar[tuple[str, ...]] = METHODS
    """The methods that a file of this kind may name."""
    _CLASS_OF_KIND: ClassVar[dict[str, type["CompiledAnsatz"]]] = {}
    _template_units: Sequence[float] = ()
    """The unit of each generator in the template. If it is empty, they are all 1."""

    def __init_subclass__(cls) -> None:
        if "_KIND" in vars(cls):
            cls._CLASS_OF_KIND[cls._KIND] = cls

    def __init__(
        self,
        *,
        _template: QuantumCircuit,
        _ansatz: FermionicAnsatz,
        _mapper: BaseMapper,
        _placement: Placement,
        _method: str,
        _history: Sequence[float],
        _units: Sequence[float] = (),
    ) -> None:
        binding.check_weight_ranges(_ansatz)
        # Parameter k of the template is the angle of generator k, times its unit.
        self._template = _template
        self._template_units = tuple(_units)
        self.ansatz = _ansatz
        self.mapper = _mapper
        self.method = _method
        self.history = tuple(_history)
        self._starts = list(_placement.starts)
        self._ends = list(_placement.ends)
        self._constant = list(_placement.constant)

    @classmethod
    def _from_steps(
        cls: type[SameType],
        preparation: Preparation,
        ansatz: FermionicAnsatz,
        target: Target,
        method: str,
        **others: Any,
    ) -> SameType:
        """The result of a method's steps. ``others`` go to a subclass's constructor."""
        units = [weight_unit(row) for row in ansatz.terms]
        rotations = [
            r._replace(weight=r.weight / units[r.generator]) for r in preparation.rotations
        ]
        slots = list(ParameterVector("_", len(units)))
        scaled = replace(preparation, rotations=rotations)
        template = to_native(preparation_circuit(scaled, ansatz, slots, target.num_qubits), target)
        template.global_phase = 0
        return cls(
            _template=template,
            _ansatz=ansatz,
            _mapper=preparation.mapper,
            _placement=preparation.placement,
            _method=method,
            _history=preparation.history,
            _units=units,
            **others,
        )

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} by {self.method}: {self.ansatz.num_modes} modes on "
            f"{len(self.active_qubits)} qubits, {self.two_qubit_gates} two-qubit gates>"
        )

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """The circuit: device-wide, in native gates, on coupled pairs only."""
        return self._bound()

    @property
    def conventions(self) -> Conventions:
        """What is known of the modes, such as ``spin_order``. Operators are checked against it."""
        return self.ansatz.conventions

    @property
    def qubits(self) -> list[int]:
        """The device qubit on which each of the mapper's qubits ends.

        On a device with fewer qubits than modes it stops short: the rest are always |0⟩.
        """
        return list(self._ends)

    @property
    def active_qubits(self) -> list[int]:
        """The device qubits that have a gate or are read."""
        read = {self._ends[k] for k in self._final.read}
        return sorted(read | self._busy_qubits())

    @property
    def two_qubit_gates(self) -> int:
        """The number of two-qubit gates."""
        return count_two_qubit_gates(self._template)

    @property
    def two_qubit_depth(self) -> int:
        """The depth in two-qubit gates."""
        return two_qubit_depth(self._template)

    def with_angles(self: SameType, angles: Iterable[Angle] | None) -> SameType:
        """The same gates at other angles, with no new search.

        Args:
            angles: One for each generator, or ``None`` for new parameters.

        Returns:
            A new result. No gate cancels, even where an angle is 0.

        Raises:
            ValueError: A generator was compiled with the angle 0, so it has no gates to turn.
        """
        ansatz = self.ansatz.with_angles(angles)
        self._check_turnable(ansatz)
        return self._with_ansatz(ansatz)

    def assign_parameters(self: SameType, values: Mapping[Any, Any] | Iterable[Angle]) -> SameType:
        """The same gates with parameters replaced, which is right in any units.

        Args:
            values: A dict from some parameters, or their names, to numbers or other parameters;
                or a list for all of them, in the order of ``circuit.parameters``.

        Returns:
            A new result.

        Raises:
            ValueError: A key is none of the parameters, or the list has another length.
        """
        parameters = in_circuit_order(self.ansatz.parameters)
        return self._assigned(binding.parameter_values(values, parameters))

    def observable(self, op: Any) -> Any:
        """A ``SparsePauliOp`` on the circuit's qubits, with the operator's expectation value.

        Qubits that stay |0⟩ are folded in, and terms that flip them drop out. So for the value of
        a product, pass the product.

        Args:
            op: A fermionic operator, or a list or dict of them.

        Returns:
            The qubit operator, or a list or dict of them.

        Raises:
            ValueError: An operator is known to have another spin order or other orbitals.
        """
        if isinstance(op, list | tuple):
            return [self.observable(entry) for entry in op]
        if isinstance(op, dict):
            return {key: self.observable(entry) for key, entry in op.items()}
        self.conventions.check(op, self.ansatz.num_modes)
        placed = measuring.device_observable(check_operator(op), self._final)
        return accepted_by_estimators(placed, self._known_zero)

    def measured(self) -> QuantumCircuit:
        """The circuit for a Sampler.

        Returns:
            A copy that reads the qubits that can vary into the register ``meas``.
        """
        return measuring.with_readings(self.circuit, self._final)

    def decode(self, samples: BitArray) -> BitArray:
        """The readings of ``measured()`` as occupations.

        Args:
            samples: The register ``meas`` of a Sampler's result.

        Returns:
            Shots of the same shape, in which bit j is mode j.
        """
        return decoding.decode_samples(samples, self._final)

    def gate_list(self) -> list[Any]:
        """The whole circuit as plain data, for any angles of its generators.

        Returns:
            Rows [name, qubits, angles]. An angle is a number, or [constant, [k, slope], …], which
            stands for the constant plus each slope times the angle of generator k. RZZ angles are
            not folded into a device's bounds.
        """
        units = self._units()
        described: dict[int, list[Any]] = {}
        rows = []
        for template, own in self._parts():
            if id(template) not in described:
                described[id(template)] = gate_lists.describe(template, units[own])
            rows += gate_lists.shifted(described[id(template)], own.start)
        return rows

    def verify(self, device: Device | None = None) -> None:
        """Proves that the circuit makes the ansatz's state, up to a global phase.

        It compares rotations and simulates nothing, so it works at any size and covers every value
        of the parameters.

        Args:
            device: With one, it also checks that each gate is one of the device's working gates.

        Raises:
            VerificationError: The circuit makes another state, or does not fit the device.
        """
        self._check_gates()
        verifying.check_constant_qubits(self._templates(), self._final)
        pieces = list(self._pieces())
        verifying.check_unchanged(self.circuit, pieces, self.mapper, self._final)
        verifying.check_bindings(self._parts(), self.ansatz.angles, self._units())
        if device is not None:
            target = working_target(device)
            for piece in {id(piece): piece for piece in pieces}.values():
                check_fit(piece, target)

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
        files.save(path, self._KIND, body)

    @classmethod
    def load(cls, path: FilePath) -> "CompiledAnsatz":
        """Reads any saved result of a compile function, and verifies its gates.

        Args:
            path: The file that ``save`` wrote.

        Returns:
            The result, of the class that was saved.

        Raises:
            ValueError: The file is damaged, altered, of another kind, or from a newer release.
            OSError: The file cannot be read.
        """
        classes = {**cls._CLASS_OF_KIND, cls._KIND: cls}
        builders = {kind: saved._restore for kind, saved in classes.items()}
        return files.load(path, builders, default_kind=cls._KIND)

    @property
    def _code(self) -> Code:
        return self.mapper.code(self.ansatz.num_modes)

    @property
    def _final(self) -> measuring.FinalMapping:
        return measuring.FinalMapping(
            code=self._code,
            ends=self._ends,
            constant=self._constant,
            num_qubits=self._template.num_qubits,
        )

    def _templates(self) -> list[QuantumCircuit]:
        """The templates that the whole is made of, each once."""
        return list({id(template): template for template, _ in self._parts()}.values())

    def _busy_qubits(self) -> set[int]:
        return set().union(*map(gate_qubits, self._templates()))

    def _known_zero(self) -> SparsePauliOp | None:
        return measuring.known_zero(self.ansatz, self._final, self._busy_qubits())

    def _bound(self) -> QuantumCircuit:
        circuit = self._template.copy_empty_like("ansatz")
        for piece in self._pieces():
            circuit.compose(piece, inplace=True, copy=False)
        circuit.metadata = {"mapper": self.mapper.to_dict()}
        return laid_out(circuit, self._starts, self._ends)

    def _with_ansatz(self: SameType, ansatz: FermionicAnsatz) -> SameType:
        binding.check_weight_ranges(ansatz)
        other = copy.copy(self)
        other.ansatz = ansatz
        vars(other).pop("circuit", None)  # It is bound again when it is asked for.
        return other

    def _with_conventions(self: SameType, conventions: Conventions) -> SameType:
        return self._with_ansatz(self.ansatz.with_conventions(conventions))

    @classmethod
    def _restore(cls, document: Document) -> "CompiledAnsatz":
        if document["method"] not in cls._METHODS:
            raise ValueError(f"{document['method']!r} is no method.")
        compiled = cls(**cls._restored_arguments(document))
        compiled._check_gates()
        verifying.check_constant_qubits(compiled._templates(), compiled._final)
        return compiled

    # A subclass overrides what follows.

    def _parts(self) -> list[tuple[QuantumCircuit, slice]]:
        """The templates in the order in which they run, each with its span of the generators."""
        return [(self._template, slice(0, len(self.ansatz.terms)))]

    def _units(self) -> Sequence[float]:
        """The unit of each generator."""
        return self._template_units or [1.0] * len(self.ansatz.terms)

    def _pieces(self) -> Iterator[QuantumCircuit]:
        """The circuit at the ansatz's angles, in parts."""
        values = binding.slot_values(self.ansatz.angles, self._units())
        yield binding.bind(self._template, values)

    def _assigned(self: SameType, values: Mapping[Parameter, Angle]) -> SameType:
        return self.with_angles([assign(angle, values) for angle in self.ansatz.angles])

    def _check_turnable(self, other: FermionicAnsatz) -> None:
        """Refuses angles for generators that have no gates."""
        present = {parameter.index for parameter in self._template.parameters}
        for k, (old, new) in enumerate(zip(self.ansatz.angles, other.angles, strict=True)):
            if is_zero(old) and not is_zero(new) and k not in present:
                raise ValueError(
                    f"generator {k} was compiled with the angle 0, and has no gates. "
                    "Compile the ansatz with its new angles."
                )

    def _check_gates(self) -> None:
        """Checks that the templates make the ansatz's state. ``verify`` and ``load`` call it."""
        verifying.check_template(self._template, self.ansatz, self._units(), self._final)

    def _describe(self) -> Document:
        """The keys of the saved file that belong to this kind."""
        return {
            "ansatz": self.ansatz.to_dict(),
            "gates": gate_lists.describe(self._template, self._template_units),
            "history": list(self.history),
        }

    @classmethod
    def _restored_arguments(cls, document: Document) -> dict[str, Any]:
        """The constructor's arguments, from a saved file."""
        ansatz = FermionicAnsatz.load(dict(document["ansatz"]))
        mapper = load_mapper(dict(document["mapper"]))
        units = [weight_unit(row) for row in ansatz.terms]
        slots = ParameterVector("_", len(units))
        width = index(document["num_qubits"])
        return {
            "_template": gate_lists.restore(document["gates"], width, slots, units),
            "_ansatz": ansatz,
            "_mapper": mapper,
            "_placement": files.restore_placement(document, mapper, ansatz.num_modes),
            "_method": document["method"],
            "_history": list(map(float, document["history"])),
            "_units": units,
        }
