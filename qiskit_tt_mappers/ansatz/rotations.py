"""A qubit circuit as Pauli rotations and one Clifford, at any width."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Delay, ParameterExpression
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, MatrixExponential, SuzukiTrotter

from qiskit_tt_mappers.algebra.frame import Frame
from qiskit_tt_mappers.algebra.hermitian import linear_parts
from qiskit_tt_mappers.algebra.standard_gates import gate_steps, pull_back
from qiskit_tt_mappers.algebra.strings import LETTERS, PauliString

Amount = dict[Any, float]
"""Σ factor · key. A key is 1, a parameter, or an expression that is not linear."""

_ROTATION_GATES = ("rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx")
"""The gates that hold the angles of an evolution that Qiskit has written out."""


class LinearRotation(NamedTuple):
    """exp(−i·amount·string), for a string with the sign +1."""

    string: PauliString
    amount: Amount


class Unwound:
    """A circuit as ``rotations``, first one first, and then a Clifford C, up to a global phase.

    Args:
        circuit: Cliffords, Pauli evolutions and gates that are defined by those.
        flattened: Whether evolutions were written out, as Cliffords around ``rz`` and its kin.

    Raises:
        ValueError: The circuit has any other operation.
    """

    def __init__(self, circuit: QuantumCircuit, *, flattened: bool) -> None:
        self.num_qubits = circuit.num_qubits
        self.rotations: list[LinearRotation] = []
        self._frame = Frame(circuit.num_qubits)
        for gate, qubits in _leaves(circuit, range(circuit.num_qubits)):
            if gate.is_standard_gate():
                is_rotation = flattened and gate.name in _ROTATION_GATES
                self._add_standard_gate(gate, qubits, is_rotation)
            else:
                self._add_evolution(gate, qubits)

    def before(self, string: PauliString) -> PauliString:
        """Moves a string from the end of the circuit to where the rotations are.

        Args:
            string: A string on the circuit's qubits.

        Returns:
            C† · string · C.
        """
        return self._frame.pull(string)

    def _add_standard_gate(
        self, gate: CircuitInstruction, qubits: list[int], is_rotation: bool
    ) -> None:
        steps, _ = gate_steps(gate.name, gate.params, qubits, find_cliffords=not is_rotation)
        for string, angle in pull_back(steps, self._frame):
            if not is_rotation:
                raise own_gates(gate.name)
            self._add_rotation(string, amount_of(angle), weight=1.0)

    def _add_evolution(self, gate: CircuitInstruction, qubits: list[int]) -> None:
        time = amount_of(gate.params[0])
        for letters, places, weight in _formula(gate.operation):
            pairs = zip(places, letters, strict=True)
            string = PauliString.of((qubits[k], LETTERS.index(letter)) for k, letter in pairs)
            if string.support:
                self._add_rotation(self.before(string), time, weight)

    def _add_rotation(self, string: PauliString, amount: Amount, weight: float) -> None:
        scaled = {key: factor * weight * string.sign for key, factor in amount.items()}
        self.rotations.append(LinearRotation(string.unsigned(), scaled))


def own_gates(what: str) -> ValueError:
    """The error for a circuit that is more than its excitations.

    Args:
        what: The part that could not be read.

    Returns:
        The error, to be raised.
    """
    return ValueError(
        "the circuit is not an occupation state followed by evolutions of its excitations: it has "
        f"gates of its own ({what}). Pass it as Nature built it, or compile it as a qubit circuit "
        "with generate_pass_manager."
    )


def _leaves(
    circuit: QuantumCircuit, wires: Sequence[int]
) -> Iterator[tuple[CircuitInstruction, list[int]]]:
    """The standard gates and Pauli evolutions, however deeply they are wrapped."""
    place = dict(zip(circuit.qubits, wires, strict=True))
    for gate in circuit.data:
        qubits = [place[qubit] for qubit in gate.qubits]
        if gate.is_standard_gate() or type(gate.operation) is PauliEvolutionGate:
            if qubits:
                yield gate, qubits
        elif not isinstance(gate.operation, Barrier | Delay):
            if (definition := getattr(gate.operation, "definition", None)) is None:
                raise own_gates(gate.name)
            yield from _leaves(definition, qubits)


def _formula(gate: PauliEvolutionGate) -> list[tuple[str, list[int], float]]:
    """The rotations that Qiskit turns the gate into, for a time of 1."""
    synthesis, operator = gate.synthesis, gate.operator
    if isinstance(operator, SparsePauliOp):
        is_formula = type(synthesis) in (LieTrotter, SuzukiTrotter)
        is_formula = is_formula and synthesis.atomic_evolution is None
        if (is_formula or type(synthesis) is MatrixExponential) and _commutes(operator):
            return [(letters, places, c.real) for letters, places, c in operator.to_sparse_list()]
        if is_formula:
            stages = synthesis.expand(PauliEvolutionGate(operator, 1.0))
            return [(letters, places, angle / 2) for letters, places, angle in stages]
    raise own_gates(f"an evolution of a {type(operator).__name__} by {type(synthesis).__name__}")


def _commutes(operator: SparsePauliOp) -> bool:
    overlaps = operator.paulis.x.astype(int) @ operator.paulis.z.T
    return not ((overlaps + overlaps.T) % 2).any()


def amount_of(angle: Any) -> Amount:
    """An angle as a sum.

    Args:
        angle: A number, or an expression in parameters.

    Returns:
        The factor of each key.

    Raises:
        ValueError: The angle is complex.
    """
    if not isinstance(angle, ParameterExpression):
        return {1: float(angle)}
    if (parts := linear_parts(angle)) is None:
        return {angle: 1.0}
    factors = {1: parts[0], **parts[1]}
    if any(factor.imag for factor in factors.values()):
        raise own_gates(f"the complex angle {angle}")
    return {key: factor.real for key, factor in factors.items() if factor}
