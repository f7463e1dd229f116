"""Fitting gates to targets whose couplers differ, or whose angles are bounded.

Qiskit's translation picks one basis for the whole device, and wraps an angle only if some other
package has registered a rule for that gate.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ParameterExpression
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import CXGate
from qiskit.transpiler import Target
from qiskit.transpiler.passes import BasisTranslator

from qiskit_tt_mappers.devices.targets import error_of

_LIKE_A_CNOT = ("cx", "cz", "ecr", "rzz")
"""Gates of which one makes a CNOT, the plainest first."""


def two_qubit_names(target: Target) -> list[str]:
    """The target's gates on two qubits."""
    operations = ((name, target.operation_from_name(name)) for name in target.operation_names)
    return sorted(n for n, op in operations if not isinstance(op, type) and op.num_qubits == 2)


def is_uniform(target: Target) -> bool:
    """Whether it has one two-qubit gate and no angle bounds, so that Qiskit's passes serve."""
    return len(two_qubit_names(target)) < 2 and not target.has_angle_bounds()


def accepts(target: Target, name: str, qubits: Sequence[int], angles: Sequence[object]) -> bool:
    """Whether the target has this gate there, for every value that its angles can take."""
    if not target.instruction_supported(name, tuple(qubits)):
        return False
    if not angles or not target.has_angle_bounds() or not target.gate_has_angle_bounds(name):
        return True
    if any(isinstance(angle, ParameterExpression) for angle in angles):
        return False
    return target.supported_angle_bound(name, list(angles))


def fit_couplers(
    circuit: QuantumCircuit, target: Target, places: Sequence[int] | None = None
) -> QuantumCircuit:
    """The circuit with each two-qubit gate as gates that its coupler takes, and no bounded angle
    out of its bounds. Other one-qubit gates are left to Qiskit. Its qubit k is ``places[k]``."""
    place = dict(zip(circuit.qubits, places or range(circuit.num_qubits), strict=True))
    fitted = circuit.copy_empty_like()
    for gate in circuit.data:
        qubits = [place[qubit] for qubit in gate.qubits]
        if gate.is_control_flow():
            blocks = [fit_couplers(block, target, qubits) for block in gate.operation.blocks]
            fitted.append(gate.replace(operation=gate.operation.replace_blocks(blocks)), copy=False)
        elif (part := _replacement(gate, qubits, target)) is None:
            fitted.append(gate, copy=False)
        else:
            fitted.compose(part, gate.qubits, inplace=True, copy=False)
    return fitted


def _replacement(
    gate: CircuitInstruction, qubits: list[int], target: Target
) -> QuantumCircuit | None:
    if not gate.is_standard_gate() or accepts(target, gate.name, qubits, gate.params):
        return None
    if len(qubits) == 1 and gate.name in target.operation_names:
        return _translated(gate, ("rz", "sx"))
    if len(qubits) != 2:
        return None
    if gate.name == "cx":
        return _cnot_on(target, *qubits)
    if gate.name == "rzz" and not gate.is_parameterized():
        folded = _folded_rzz(gate.params[0], target, qubits)
        if folded is not None:
            return folded
    return fit_couplers(_translated(gate, ("cx", "u")), target, qubits)


def _translated(gate: CircuitInstruction, basis: Sequence[str]) -> QuantumCircuit:
    alone = QuantumCircuit(len(gate.qubits))
    alone.append(gate.operation, alone.qubits)
    return BasisTranslator(SessionEquivalenceLibrary, list(basis))(alone)


class RzzFolding(NamedTuple):
    """RZZ(θ) = (−i·ZZ)^half_turns · RZZ(±angle). Each field has the shape of θ.

    Attributes:
        angle: From 0 to π/2, which is what IBM's devices take.
        is_reversed: Whether the sign is minus. An X on one qubit, before and after, gives that.
        half_turns: The multiple of π that is nearest to θ.
    """

    angle: Any
    is_reversed: Any
    half_turns: Any


def fold_rzz(angles: Any) -> RzzFolding:
    """RZZ angles, a number or an array, as angles from 0 to π/2 and Pauli gates.

    Examples:
        >>> folding = fold_rzz(math.pi - 0.5)
        >>> float(folding.angle), bool(folding.is_reversed), int(folding.half_turns)
        (0.5, True, 1)
    """
    half_turns = np.round(np.divide(angles, math.pi))
    rest = angles - half_turns * math.pi
    return RzzFolding(
        angle=np.minimum(np.abs(rest), math.pi / 2),  # Rounding may overshoot the bound.
        is_reversed=rest < 0,
        half_turns=half_turns.astype(np.int64),
    )


def append_folded_rzz(
    circuit: QuantumCircuit, angle: float, qubits: Sequence[Any], *, negative: bool = False
) -> None:
    """Appends RZZ(angle), with its phase, by one RZZ from 0 to π/2, or to −π/2 if ``negative``."""
    folding = fold_rzz(angle)
    needs_x = folding.is_reversed != negative
    if needs_x:
        circuit.x(qubits[0])
    circuit.rzz(float(-folding.angle if negative else folding.angle), qubits[0], qubits[1])
    if needs_x:
        circuit.x(qubits[0])
    circuit.global_phase -= int(folding.half_turns) % 4 * math.pi / 2
    if folding.half_turns % 2:
        circuit.rz(math.pi, qubits)
        circuit.global_phase += math.pi  # ZZ is −RZ(π)⊗RZ(π).


def _folded_rzz(angle: float, target: Target, qubits: list[int]) -> QuantumCircuit | None:
    """RZZ(angle) by one RZZ within the coupler's bounds, with no X gates if that can be."""
    folding = fold_rzz(angle)
    for negative in (bool(folding.is_reversed), not folding.is_reversed):
        size = float(-folding.angle if negative else folding.angle)
        for wires in ((0, 1), (1, 0)):
            if accepts(target, "rzz", [qubits[k] for k in wires], [size]):
                circuit = QuantumCircuit(2)
                append_folded_rzz(circuit, angle, wires, negative=negative)
                return circuit
    return None


def _cnot_on(target: Target, control: int, other: int) -> QuantumCircuit:
    """A CNOT by the quietest suitable gate of that coupler."""
    pairs = ((control, other), (other, control))
    found = [
        (name not in _LIKE_A_CNOT, name == "rzz", error_of(target[name].get(pair)), backwards, name)
        for name in two_qubit_names(target)
        for backwards, pair in enumerate(pairs)
        if accepts(target, name, pair, [math.pi / 2] * (name == "rzz"))
    ]
    if not found:
        raise ValueError(f"the device has no gate that makes a CNOT on the qubits {pairs[0]}.")
    *_, backwards, name = min(found)
    return _cnot_by(name, bool(backwards))


@cache
def _cnot_by(name: str, backwards: bool) -> QuantumCircuit:
    """CX(0, 1) by this gate on (0, 1), or on (1, 0)."""
    circuit = QuantumCircuit(2)
    if backwards:
        circuit.h([0, 1])
        circuit.compose(_cnot_by(name, False), [1, 0], inplace=True)
        circuit.h([0, 1])
    elif name == "rzz":
        circuit.global_phase = -math.pi / 4
        circuit.h(1)
        circuit.rzz(math.pi / 2, 0, 1)
        circuit.rz(-math.pi / 2, [0, 1])
        circuit.h(1)
    else:
        circuit = _translated(CircuitInstruction(CXGate(), circuit.qubits), (name, "u"))
    return circuit
