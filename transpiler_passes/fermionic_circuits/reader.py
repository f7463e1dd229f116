"""Reading a circuit of ffsim, qiskit-fermions, Nature or plain Qiskit as operations on modes."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Delay, Gate, Measure, Reset
from qiskit_nature.second_q.circuit.library import UCC

from qiskit_tt_mappers.algebra.conventions import Conventions
from qiskit_tt_mappers.algebra.foreign import library_of
from qiskit_tt_mappers.algebra.majoranas import check_num_modes
from qiskit_tt_mappers.ansatz.angles import check_angle
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.gate_table import (
    Fill,
    OperatorEvolution,
    library_of_gate,
    library_operations,
)
from qiskit_tt_mappers.ansatz.gates import FermionicEvolutionGate, OccupationGate
from qiskit_tt_mappers.ansatz.operations import Exponential, ModeCircuit
from qiskit_tt_mappers.extras import require
from transpiler_passes.fermionic_circuits.evolutions import evolution_operations
from transpiler_passes.fermionic_circuits.known_modes import ModeCircuitBuilder
from transpiler_passes.fermionic_circuits.small_gates import (
    Flip,
    NotFermionic,
    small_gate_operations,
)
from transpiler_passes.orbital_frames.generators import circuit_of

MAX_GATES = 300_000
"""The most gates that are read, with every wrapper opened. That takes about ten seconds."""
_MAX_NESTING = 100
"""The most wrappers round one gate."""
_LIBRARIES = ("ffsim", "qiskit_fermions")


class NotFermionicError(ValueError):
    """A circuit has a gate that is no fermionic operation, or is too long to read."""


class ReadCircuit(NamedTuple):
    """What a circuit does from |0…0⟩.

    Attributes:
        circuit: Its operations.
        conventions: The order of the spins, if a gate shows it.
        measurements: The mode and the classical bit of each final measurement.
    """

    circuit: ModeCircuit
    conventions: Conventions
    measurements: list[tuple[int, int]]


def read_circuit(circuit: Any) -> ReadCircuit:
    """Reads any circuit that ``compile_circuit`` takes, and changes nothing in it."""
    if isinstance(circuit, UCC):
        return _read_ucc(circuit)
    if library_of(circuit) == "qiskit_fermions" and hasattr(circuit, "modes"):
        circuit = _plain_circuit(circuit)
    if not isinstance(circuit, QuantumCircuit):
        advice = " Use compile_ansatz." if isinstance(circuit, FermionicAnsatz) else ""
        raise TypeError(
            "expected a QuantumCircuit, a FermionicCircuit of qiskit-fermions, or a list of them, "
            f"not {type(circuit).__name__}.{advice}"
        )
    return _CircuitReader(circuit).read()


def _read_ucc(circuit: UCC) -> ReadCircuit:
    """Its gates are under its own mapper, so its measurements are not those of modes."""
    circuit = circuit.copy()  # Nature builds on access.
    if any(gate.name == "measure" for gate in circuit.data):
        circuit.remove_final_measurements()
    ansatz = FermionicAnsatz.from_circuit(circuit)
    return ReadCircuit(circuit_of(ansatz), Conventions(spin_order="blocked"), [])


def _plain_circuit(circuit: Any) -> QuantumCircuit:
    """The gates of a ``FermionicCircuit``. Only its private attribute keeps their order."""
    inner = getattr(circuit, "_inner", None)
    if isinstance(inner, QuantumCircuit):
        return inner
    converters = require("qiskit_fermions.transpiler", "Reading a FermionicCircuit")
    return converters.FermionicCircuitToDAG().run(circuit).to_circuit()


class _CircuitReader:
    def __init__(self, circuit: QuantumCircuit) -> None:
        self._circuit = circuit
        self._num_modes = check_num_modes(circuit.num_qubits)
        self._builder = ModeCircuitBuilder(self._num_modes)
        self._measurements: list[tuple[int, int]] = []
        self._measured: set[int] = set()
        self._count = 0
        self._has_blocked_spins = False
        self._open: list[tuple[str, list[int]]] = []
        """The name and the modes of the gate being read, after those of its wrappers."""

    def read(self) -> ReadCircuit:
        for place, (gate, modes) in enumerate(_gates(self._circuit, range(self._num_modes))):
            try:
                self._read(gate, modes)
            except NotFermionic as reason:
                raise NotFermionicError(self._refusal(place, str(reason))) from None
        conventions = Conventions(spin_order="blocked" if self._has_blocked_spins else None)
        return ReadCircuit(self._builder.circuit(), conventions, self._measurements)

    def _refusal(self, place: int, reason: str) -> str:
        name, modes = self._open[-1]
        where = f"instruction {place} of the circuit"
        if len(self._open) > 1:
            where = f"inside {self._open[0][0]}, {where}"
        qubits = f"qubit {modes[0]}" if len(modes) == 1 else f"qubits {modes}"
        return (
            f"{name} on {qubits} ({where}) is not a fermionic gate: {reason}. "
            "generate_pass_manager compiles any circuit."
        )

    def _read(self, gate: CircuitInstruction, modes: list[int]) -> None:
        self._count += 1
        if self._count > MAX_GATES or len(self._builder.operations) > MAX_GATES:
            raise NotFermionicError(
                f"the circuit has over {MAX_GATES:,} gates, which is the limit."
            )
        operation = None if gate.is_standard_gate() else gate.operation
        if not modes or isinstance(operation, Barrier | Delay):
            return
        self._open.append((gate.name, modes))
        if isinstance(operation, Measure) and len(self._open) == 1:
            self._measurements.append((modes[0], self._circuit.find_bit(gate.clbits[0]).index))
            self._measured.add(modes[0])
        elif gate.clbits or gate.is_control_flow():
            raise NotFermionic("it uses classical bits, and is no final measurement")
        elif not self._measured.isdisjoint(modes):
            raise NotFermionic("it follows a measurement")
        elif isinstance(operation, Reset):
            if not self._builder.is_empty(modes[0]):
                self._builder.flip(modes[0])
        elif not self._read_own_gate(operation, modes) and not self._read_by_table(
            operation, modes
        ):
            self._read_plain_gate(gate, modes)
        self._open.pop()

    def _read_own_gate(self, operation: Any, modes: list[int]) -> bool:
        """Reads a gate of ``FermionicAnsatz.to_circuit``, on all the wires in order."""
        kind = type(operation)
        if kind not in (OccupationGate, FermionicEvolutionGate):
            return False
        if modes != list(range(self._num_modes)):
            return False
        if kind is OccupationGate:
            self._fill(operation.occupied, modes)
        else:
            self._builder.add(Exponential(operation.terms, check_angle(operation.params[0])))
            self._builder.forget()  # A later X gate would not commute with its Z strings.
        return True

    def _read_by_table(self, operation: Any, modes: list[int]) -> bool:
        library = library_of_gate(operation)
        if library not in _LIBRARIES:
            return False
        orbitals = _orbitals_of(operation)
        if orbitals and modes == list(range(2 * orbitals)) and len(modes) == self._num_modes:
            self._has_blocked_spins = True
        try:
            parts = library_operations(operation, modes)
            if parts and isinstance(parts[0], OperatorEvolution):
                parts = evolution_operations(parts[0], operation, self._num_modes)  # type: ignore[assignment]
        except ValueError as error:
            raise NotFermionic(str(error).removesuffix(".")) from None
        if parts is None:
            return False
        for part in parts:
            if isinstance(part, Fill):
                self._fill(part.filled, modes)
            else:
                self._builder.add(part)  # type: ignore[arg-type]
        return True

    def _fill(self, filled: Sequence[int], modes: list[int]) -> None:
        if not all(map(self._builder.is_empty, modes)):
            raise NotFermionic("it prepares a state, but its modes are not empty")
        if len(set(filled)) < len(filled):
            raise NotFermionic("it fills a mode twice")
        for mode in filled:
            self._builder.flip(mode)

    def _read_plain_gate(self, gate: CircuitInstruction, modes: list[int]) -> None:
        """By its matrix if it is small, and otherwise by its definition."""
        is_standard = gate.is_standard_gate()
        operation = None if is_standard else gate.operation
        definition = getattr(operation, "definition", None)
        is_library_gate = library_of_gate(operation) in _LIBRARIES
        reason = NotFermionic("it is none of the gates that are read")
        if len(modes) <= 2 and not is_library_gate and (is_standard or isinstance(operation, Gate)):
            try:
                parts = small_gate_operations(gate, modes)
            except NotFermionic as error:
                reason = error
            else:
                for part in parts:
                    if isinstance(part, Flip):
                        self._builder.flip(part.mode)
                    else:
                        self._builder.add(part)
                return
        if definition is None or gate.name == "PauliEvolution" or len(self._open) > _MAX_NESTING:
            raise reason
        depth = len(self._open)
        try:
            for inner, inner_modes in _gates(definition, modes):
                self._read(inner, inner_modes)
        except NotFermionic:
            if len(modes) > 2 or is_library_gate or not isinstance(operation, Gate):
                raise
            del self._open[depth:]  # The user knows a small gate by its own name.
            raise reason from None


def _gates(
    circuit: QuantumCircuit, modes: Sequence[int]
) -> Iterator[tuple[CircuitInstruction, list[int]]]:
    mode_of = dict(zip(circuit.qubits, modes, strict=True))
    return ((gate, [mode_of[qubit] for qubit in gate.qubits]) for gate in circuit.data)


def _orbitals_of(gate: Any) -> int | None:
    """The spatial orbitals of a library's gate, if it says."""
    return getattr(gate, "norb", None) or getattr(getattr(gate, "ucj_op", None), "norb", None)
