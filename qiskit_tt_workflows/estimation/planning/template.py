"""One parametric circuit that serves every twin, every basis and every twirl.

They differ only in the angles of ``rz`` gates, so they all meet the same noise. The twirl adds no
gate: a random π on an ``rz`` changes the Pauli frame, which later angles and the readings undo.

Frames come in quartets. A bit of the frame is a mask m, and in member t of a quartet it is the
parity of m & (t + 4). If m & 3 is not 0, the bit is set in exactly two members. The masks make
that so for each reading, and for both qubits of a gate and their sum, so that coherent Z and ZZ
errors and unequal readout errors cancel to first order within one quartet.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, Parameter, ParameterVector
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import PassManager, TranspilerError
from qiskit.transpiler.passes import BasisTranslator

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import Y, Z
from transpiler_passes.compiled import CompiledAnsatz
from transpiler_passes.qiskit_io import gate_lists

QUARTET = 4
_TWIRLED_GATES = {"rz", "sx", "x", "cx", "cz", "ecr"}


class Frame(NamedTuple):
    """Masks: whether each angle is negated, whether it gains π, and each read qubit's X and Z."""

    negated: Array
    turned: Array
    x: Array
    z: Array


def describe_gates(compiled: CompiledAnsatz) -> list[Any]:
    """The circuit as a gate list, in which parameter k is the angle of generator k."""
    slots = ParameterVector("_", len(compiled.ansatz.angles))
    angles = [slot if a else 0.0 for slot, a in zip(slots, compiled.ansatz.angles, strict=True)]
    return gate_lists.describe(compiled.with_angles(angles).circuit)


def with_bounded_rzz(gates: list[Any], angles: Array) -> tuple[list[Any], Array]:
    """The gates with each ``rzz`` from 0 to π/2 in every state, as IBM's devices demand.

    RZZ(π) is Z⊗Z up to a phase, and an X on both sides reverses the angle. Each state's choice
    of these becomes further columns of its angles.
    """
    if not {"rz", "sx", "rzz"} <= {name for name, _, _ in gates}:
        return gates, angles
    result, columns = [], list(angles.T)
    for name, qubits, values in gates:
        if name == "rzz" and isinstance(values[0], list):
            turns = values[0][0] + sum(slope * angles[:, k] for k, slope in values[0][1:])
            if turns.min() < 0 or turns.max() > math.pi / 2:
                halves = math.pi * np.round(turns / math.pi)
                size, sign, phase = ([[0.0, [len(columns) + k, 1.0]]] for k in range(3))
                rest = np.minimum(np.abs(turns - halves), math.pi / 2)
                columns += [rest, math.pi * (turns >= halves), halves]
                flip = [["sx", qubits[:1], []], ["rz", qubits[:1], sign], ["sx", qubits[:1], []]]
                result += [
                    *flip,
                    [name, qubits, size],
                    *flip,
                    *(["rz", [q], phase] for q in qubits),
                ]
                continue
        result.append([name, qubits, values])
    return result, np.array(columns).reshape(-1, len(angles)).T


class Template:
    """A gate list, then a change of basis and a reading on each of some qubits.

    Attributes:
        circuit: With one parameter for each angle, and the readings in ``meas``.
        can_twirl: Whether the gates are of the kinds that a Pauli frame is followed through.

    Raises:
        ValueError: The circuit's own kinds of gate cannot make a change of basis.
    """

    def __init__(self, gates: list[Any], num_qubits: int, read: list[int], num_angles: int) -> None:
        names = {name for name, _, _ in gates}
        self.can_twirl, self._read = names <= _TWIRLED_GATES, read
        self._gates: list[tuple[str, list[int], range]] = []
        entries, count = [], 0
        for name, qubits, angles in _with_turns(gates) if self.can_twirl else gates:
            self._gates.append((name, qubits, range(count, count + len(angles))))
            for angle in angles:
                constant, *slopes = angle if isinstance(angle, list) else [angle]
                entries += [(v, count, k) for k, v in [*slopes, (num_angles, constant)]]
                count += 1
        table = np.array(entries).reshape(-1, 3).T
        shape = (count, num_angles + 1)
        self._slopes = scipy.sparse.csr_matrix((table[0], table[1:].astype(int)), shape)
        slots, known = ParameterVector("a", count + 2 * len(read)), get_standard_gate_name_mapping()
        self.circuit = QuantumCircuit(num_qubits, name="estimate")
        for name, qubits, own in self._gates:
            gate = known[name].base_class(*(slots[k] for k in own))
            self.circuit.append(gate, qubits, copy=False)
        change = _basis_change(None if self.can_twirl or {"rz", "sx"} <= names else names)
        for k, qubit in enumerate(read):
            own_change = change.assign_parameters([slots[count + k], slots[count + len(read) + k]])
            self.circuit.compose(own_change, [qubit], inplace=True)
        self.circuit.global_phase = 0
        self.circuit.add_register(ClassicalRegister(len(read), "meas"))
        self.circuit.measure(read, range(len(read)))

    def frame(self, random: np.random.Generator | None) -> Frame:
        """A quartet of frames for the gates, or without a generator the identity four times."""
        negated, turned = np.zeros((2, self._slopes.shape[0]), int)
        x, z = [0] * self.circuit.num_qubits, [0] * self.circuit.num_qubits
        if random is None or not self.can_twirl:
            return Frame(negated, turned, *np.zeros((2, len(self._read)), int))
        draws = random.integers(12, size=len(negated)).tolist()
        waiting: dict[int, list[tuple[str, range]]] = {}

        def advance(qubit: int, taken: int) -> None:
            run, options = waiting.pop(qubit, []), [m for m in (1, 2, 3) if m != taken & 3]
            for k, (name, own) in enumerate(run):
                if name == "sx":
                    x[qubit] ^= z[qubit]
                elif name == "rz":
                    draw = draws[own[0]]
                    if k + 1 < len(run) and run[k + 1][0] == "sx":
                        new = x[qubit] ^ options[draw % len(options)] ^ 4 * (draw // 6)
                    else:
                        new = 1 + draw % 3 + 4 * (draw // 6)
                    negated[own[0]], turned[own[0]], z[qubit] = x[qubit], z[qubit] ^ new, new

        for name, qubits, own in self._gates:
            if len(qubits) == 1:
                waiting.setdefault(qubits[0], []).append((name, own))
                continue
            # Only an sx can change a qubit's X bit, so a qubit that has none goes first.
            first, second = sorted(
                qubits, key=lambda q: any(n == "sx" for n, _ in waiting.get(q, ()))
            )
            advance(first, 0)
            advance(second, x[first])
            a, b = qubits
            if name == "cz":
                z[a], z[b] = z[a] ^ x[b], z[b] ^ x[a]
            elif name == "cx":
                z[a], x[b] = z[a] ^ z[b], x[b] ^ x[a]
            else:
                z[a], x[b] = z[a] ^ x[a] ^ z[b], x[b] ^ x[a] ^ z[b]
        for qubit in list(waiting):
            advance(qubit, 0)
        return Frame(negated, turned, np.array(x)[self._read], np.array(z)[self._read])

    def rows(self, angles: Array, basis: Array, frame: Frame, flips: Array) -> Array:
        """The parameter values of a quartet. ``flips`` has the mask of each reading."""
        first = np.where(basis == Y, -math.pi / 2, 0)
        second = np.where(basis == Z, math.pi, math.pi / 2)
        plain = np.concatenate([self._slopes @ np.append(angles, 1), first, second])
        negated = np.concatenate([frame.negated, frame.x, frame.x ^ frame.z])
        turned = np.concatenate([frame.turned, 0 * flips, frame.x ^ flips])
        return np.where(members(negated), -plain, plain) + math.pi * members(turned)


def members(masks: Array) -> Array:
    """The bits that some masks stand for, in a row for each member of the quartet."""
    return np.bitwise_count(masks & np.arange(QUARTET, 2 * QUARTET)[:, None]) % 2 == 1


def _with_turns(gates: list[Any]) -> Iterator[Any]:
    """The gates, with an ``rz`` before each ``sx``."""
    last: dict[int, str] = {}
    for name, qubits, angles in gates:
        if name == "sx" and last.get(qubits[0]) != "rz":
            yield "rz", qubits, [0.0]
        last.update(dict.fromkeys(qubits, name))
        yield name, qubits, angles


def _basis_change(names: set[str] | None) -> QuantumCircuit:
    """rz, sx, rz, sx, which can take any letter to ±Z. With names, in those gates."""
    circuit = QuantumCircuit(1)
    for name in "ab":
        circuit.rz(Parameter(name), 0)
        circuit.sx(0)
    try:
        translate = [BasisTranslator(SessionEquivalenceLibrary, sorted(names))] if names else []
        return PassManager(translate).run(circuit)
    except TranspilerError:
        raise ValueError(
            f"the circuit's gates, {', '.join(sorted(names or ()))}, cannot change the basis of a "
            "reading. Compile for a device that has rz and sx, or another full set."
        ) from None
