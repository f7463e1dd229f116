"""One parametric circuit that serves every twin, every basis and every twirl.

They differ only in their angles, so they all meet the same noise, and a job uploads the gates once.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ClassicalRegister, Delay, Parameter, ParameterVector
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import PassManager, TranspilerError
from qiskit.transpiler.passes import BasisTranslator

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import Y, Z
from qiskit_tt_workflows.estimation.circuits.folding import folded
from qiskit_tt_workflows.estimation.circuits.gates import NativeGate, Rows, evaluate, merged_rz
from qiskit_tt_workflows.estimation.circuits.twirl import (
    Twirls,
    can_twirl,
    draw_twirls,
    members,
    with_levers,
)
from transpiler_passes.qiskit_io.couplers import fold_rzz

_IBM_GATES = {"rz", "sx", "x", "cx", "cz", "ecr", "delay"}
"""A circuit with no other gates is taken to be for a device that has rz and sx."""
_INSTRUCTIONS = {"rz": 1, "delay": 1, "sx": 2, "x": 2}
"""IBM's count of control instructions for a gate."""
_OTHER_INSTRUCTIONS = 5
"""The same for a two-qubit gate, and our bound for any other."""
_FIXED_INSTRUCTIONS = 66
"""The same for a qubit's reset (50), change of basis (6) and reading (10)."""


class Quartet(NamedTuple):
    """What fixes the angles of four circuits.

    Attributes:
        state: The real state or a twin, as a row of the angles.
        basis: The letter of each qubit that is read.
        seed: Of the gates' twirl, or None for no twirl.
        flips: For each qubit that is read, the mask of the members that flip it before reading.
    """

    state: int
    basis: Array
    seed: int | None
    flips: Array


class CircuitLoad(NamedTuple):
    """Upper bounds on what one run of a template takes of a job's limits, for each fold.

    Attributes:
        values: Its parameters.
        instructions: Its control instructions on the busiest qubit.
    """

    values: int
    instructions: int

    @classmethod
    def of(cls, rows: Rows, num_read: int) -> "CircuitLoad":
        """The bounds for some gates, with the angles that twirling and folding add."""
        values = 2 * num_read
        instructions: Counter[int] = Counter()
        follows_rz: set[int] = set()
        for name, qubits, angles in rows:
            added = 0
            if name == "sx" and qubits[0] not in follows_rz:
                added = 2  # An rz on either side.
            elif name == "rzz":
                added = 3  # An idle lever.
            values += len(angles) + added
            for qubit in qubits:
                instructions[qubit] += _INSTRUCTIONS.get(name, _OTHER_INSTRUCTIONS) + 2 * added
            follows_rz.difference_update(qubits)
            if name == "rz":
                follows_rz.add(qubits[0])
        return cls(values, max(instructions.values(), default=0) + _FIXED_INSTRUCTIONS)


class Template:
    """A circuit's gates, then a change of basis and a reading on each of some qubits.

    Args:
        rows: The gates.
        angles: The generators' angles, of shape (states, generators).
        num_qubits: The device's.
        read: The qubits that are read.
        fold: How many times the gates' noise is there. At 0 only the readings are left.
        half: As for ``folded``.
    """

    def __init__(
        self,
        rows: Rows,
        angles: Array,
        *,
        num_qubits: int,
        read: list[int],
        fold: int = 1,
        half: int = 0,
    ) -> None:
        self._names = {name for name, _, _ in rows}
        self._num_qubits = num_qubits
        self._read = read
        self._num_states = len(angles)
        self._can_twirl = can_twirl(self._names)
        gates = folded(evaluate(rows, angles), fold, half, self._num_states)
        if self._can_twirl:
            gates = merged_rz(with_levers(gates, self._num_states))
        self._gates = gates

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """It has one parameter for each angle, and its readings in the register ``meas``."""
        num_angles = sum(len(gate.angles) for gate in self._gates)
        slots = iter(ParameterVector("a", num_angles + 2 * len(self._read)))
        standard = get_standard_gate_name_mapping()
        circuit = QuantumCircuit(self._num_qubits, name="estimate")
        wires = circuit.qubits
        fixed: dict[NativeGate, CircuitInstruction] = {}  # Those without angles are made only once.
        for gate in self._gates:
            qubits = [wires[qubit] for qubit in gate.qubits]
            if gate.angles:
                operation = standard[gate.name].base_class(*(next(slots) for _ in gate.angles))
                circuit._append(CircuitInstruction(operation, qubits))
                continue
            if gate not in fixed:
                operation = Delay(gate.length) if gate.name == "delay" else standard[gate.name]
                fixed[gate] = CircuitInstruction(operation, qubits)
            circuit._append(fixed[gate])
        change = basis_change(self._names)
        for qubit in self._read:
            own_change = change.assign_parameters([next(slots), next(slots)])
            circuit.compose(own_change, [qubit], inplace=True, copy=False)
        circuit.global_phase = 0
        circuit.add_register(ClassicalRegister(len(self._read), "meas"))
        circuit.measure(self._read, range(len(self._read)))
        return circuit

    def values(self, quartets: Sequence[Quartet]) -> list[Array]:
        """For each quartet, its parameter values, of shape (members, parameters)."""
        plain, is_rx_or_ry = self._plain_angles()
        # Bases share their twirls, so there are far fewer to draw than quartets.
        distinct = list(dict.fromkeys((quartet.seed, quartet.state) for quartet in quartets))
        columns = {key: column for column, key in enumerate(distinct)}
        twirls = self._twirls(distinct, len(plain))
        values = []
        for quartet in quartets:
            column = columns[quartet.seed, quartet.state]
            body = _dressed(
                plain[:, quartet.state], twirls.negated[:, column], twirls.turned[:, column]
            )
            # These turn by real pulses, which should be no longer than they need be.
            body[:, is_rx_or_ry] = (body[:, is_rx_or_ry] + math.pi) % math.tau - math.pi
            x = twirls.x[self._read, column]
            z = twirls.z[self._read, column]
            values.append(np.hstack([body, _reading_angles(quartet, x, z)]))
        return values

    def _plain_angles(self) -> tuple[Array, Array]:
        """The angles without a twirl, of shape (angles, states), and which are of rx or ry."""
        angles = [angle for gate in self._gates for angle in gate.angles]
        names = np.array([gate.name for gate in self._gates for _ in gate.angles], str)
        plain = np.array(angles).reshape(len(angles), self._num_states)
        if self._can_twirl:
            plain[names == "rzz"] = fold_rzz(plain[names == "rzz"]).angle
        return plain, np.isin(names, ("rx", "ry"))

    def _twirls(self, keys: list[tuple[int | None, int]], num_angles: int) -> Twirls:
        if self._can_twirl:
            states = np.array([state for _, state in keys])
            return draw_twirls(self._gates, self._num_qubits, [seed for seed, _ in keys], states)
        no_angle = np.zeros((num_angles, len(keys)), np.uint8)
        no_pauli = np.zeros((self._num_qubits, len(keys)), np.uint8)
        return Twirls(negated=no_angle, turned=no_angle, x=no_pauli, z=no_pauli)


def _dressed(angles: Array, negated: Array, turned: Array) -> Array:
    """A row of angles in each member of a quartet."""
    return np.where(members(negated), -angles, angles) + math.pi * members(turned)


def _reading_angles(quartet: Quartet, x: Array, z: Array) -> Array:
    """The two angles of each ``basis_change``, on qubits that carry the Paulis ``x`` and ``z``."""
    first = np.where(quartet.basis == Y, -math.pi / 2, 0)
    second = np.where(quartet.basis == Z, math.pi, math.pi / 2)
    both = [
        _dressed(first, negated=x, turned=np.zeros_like(x)),
        _dressed(second, negated=x ^ z, turned=x ^ quartet.flips),
    ]
    return np.stack(both, axis=2).reshape(len(both[0]), -1)


def basis_change(names: set[str]) -> QuantumCircuit:
    """rz, sx, rz, sx, which can take any letter to ±Z, in the kinds of gate that a circuit has.

    Raises:
        ValueError: Those gates cannot make it.
    """
    circuit = QuantumCircuit(1)
    for name in "ab":
        circuit.rz(Parameter(name), 0)
        circuit.sx(0)
    if {"rz", "sx"} <= names or names <= _IBM_GATES:
        return circuit
    try:
        return PassManager([BasisTranslator(SessionEquivalenceLibrary, sorted(names))]).run(circuit)
    except TranspilerError:
        raise ValueError(
            f"the circuit's gates, {', '.join(sorted(names))}, cannot change the basis of a "
            "reading. Compile for a device that has rz and sx, or another full set."
        ) from None
