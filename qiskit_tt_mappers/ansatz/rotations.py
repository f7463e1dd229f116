"""A qubit circuit as Pauli rotations and one Clifford, at any width."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Delay, ParameterExpression
from qiskit.circuit.library import PauliEvolutionGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Pauli, SparsePauliOp
from qiskit.synthesis import LieTrotter, MatrixExponential, SuzukiTrotter

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.hermitian import linear_parts
from qiskit_tt_mappers.algebra.paulis import from_label
from qiskit_tt_mappers.algebra.strings import LETTERS, PauliString, product

Amount = dict[Any, float]
"""Σ factor · key. A key is 1, a parameter, or an expression that is not linear."""

_AXES = {"rx": "X", "ry": "Y", "rz": "Z", "rxx": "XX", "ryy": "YY", "rzz": "ZZ", "rzx": "ZX"}
_ROUNDING = 1e-14
"""A gate this close to a Clifford is one: π is not a float. A larger value would drop angles."""


class Rotation(NamedTuple):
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
        self.rotations: list[Rotation] = []
        self._xs = [PauliString(x=1 << qubit) for qubit in range(circuit.num_qubits)]
        self._zs = [PauliString(z=1 << qubit) for qubit in range(circuit.num_qubits)]
        for gate, qubits in _leaves(circuit, range(circuit.num_qubits)):
            if not gate.is_standard_gate():
                time = _amount(gate.params[0])
                for letters, places, weight in _formula(gate.operation):
                    self._rotate(letters, [qubits[k] for k in places], time, weight)
            elif flattened and gate.name in _AXES:
                self._rotate(_AXES[gate.name], qubits, _amount(gate.params[0]), 0.5)
            elif gate.is_parameterized() or not (rows := _clifford(gate.name, *gate.params)):
                raise own_gates(gate.name)
            else:
                made = [self.before(row.relabelled(qubits)) for row in rows]
                for k, qubit in enumerate(qubits):
                    self._xs[qubit], self._zs[qubit] = made[2 * k], made[2 * k + 1]

    def before(self, string: PauliString) -> PauliString:
        """Moves a string from the end of the circuit to where the rotations are.

        Args:
            string: A string on the circuit's qubits.

        Returns:
            C† · string · C.
        """
        rows = [self._xs[q] for q in bits.ones(string.x)]
        return product(rows + [self._zs[q] for q in bits.ones(string.z)]).turned(string.phase)

    def _rotate(self, letters: str, qubits: Sequence[int], amount: Amount, weight: float) -> None:
        if letters:
            pairs = zip(qubits, map(LETTERS.index, letters), strict=True)
            string = self.before(PauliString.of(pairs))
            scaled = {key: factor * weight * string.sign for key, factor in amount.items()}
            self.rotations.append(Rotation(string.unsigned(), scaled))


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


def _amount(angle: Any) -> Amount:
    if not isinstance(angle, ParameterExpression):
        return {1: float(angle)}
    if (parts := linear_parts(angle)) is None:
        return {angle: 1.0}
    factors = {1: parts[0], **parts[1]}
    if any(factor.imag for factor in factors.values()):
        raise own_gates(f"the complex angle {angle}")
    return {key: factor.real for key, factor in factors.items() if factor}


@lru_cache(maxsize=256)
def _clifford(name: str, *angles: float) -> list[PauliString] | None:
    """U†XU and U†ZU for each qubit of a standard gate U, or None if U is no Clifford.

    Qiskit's ``Clifford`` rounds a gate's matrix, and so takes a small turn for none.
    """
    gate = get_standard_gate_name_mapping()[name].base_class(*angles)
    matrix, size, rows = gate.to_matrix(), gate.num_qubits, []
    for qubit in range(size):
        for letter in "XZ":
            pauli = Pauli("I" * (size - 1 - qubit) + letter + "I" * qubit).to_matrix()
            moved = matrix.conj().T @ pauli @ matrix
            terms = SparsePauliOp.from_operator(moved)
            label, value = max(terms.to_list(), key=lambda term: abs(term[1]))
            label = "-" * bool(value.real < 0) + label
            if np.abs(moved - Pauli(label).to_matrix()).max() > _ROUNDING:
                return None
            rows.append(from_label(label, size))
    return rows
