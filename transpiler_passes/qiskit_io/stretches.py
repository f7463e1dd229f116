"""Stretches of a product formula as native circuits, and the long circuit that repeats them."""

import math
from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import cast

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression, ParameterVector
from qiskit.circuit.library import RZZGate
from qiskit.transpiler import Target

from qiskit_tt_mappers.algebra.basis_changes import change_basis
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.ansatz.units import weight_unit
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.couplers import accepts, append_folded_rzz
from transpiler_passes.qiskit_io.native import to_native
from transpiler_passes.steps.frame import Step
from transpiler_passes.steps.stretches import Factor, PairRotation, Stretch, with_pair_rotations

_KEPT_STRETCHES = 16
"""Bound stretches that are kept for reuse. A fourth-order step has ten, and more cost memory."""
_STAND_IN = 0.5
"""The angle of an RZZ gate while Qiskit translates the circuit: within bounds, and no Clifford."""


@dataclass(frozen=True, eq=False)
class NativeStretch:
    """A stretch in a device's gates.

    Attributes:
        circuit: Its parameters are one vector. Element k is the angle of factor k times its unit.
        factors: In the order in which they act.
        stages: The number of stages that the factors are spread over.
        units: The ``weight_unit`` of each factor. If it is empty, they are all 1.
    """

    circuit: QuantumCircuit
    factors: Sequence[Factor]
    stages: int
    units: Sequence[float] = ()

    @cached_property
    def pairs(self) -> list[Edge]:
        """The qubits of each two-qubit gate."""
        index = {qubit: k for k, qubit in enumerate(self.circuit.qubits)}
        wires = (gate.qubits for gate in self.circuit.data)
        return [(index[qubits[0]], index[qubits[1]]) for qubits in wires if len(qubits) == 2]

    @cached_property
    def turned(self) -> list[int]:
        """The factors that have gates, in the order of the circuit's parameters."""
        return [parameter.index for parameter in self.circuit.parameters]

    @cached_property
    def _fractional(self) -> list[int]:
        """The positions of the RZZ gates whose angle is a factor's."""
        if "rzz" not in self.circuit.count_ops():
            return []
        gates = enumerate(self.circuit.data)
        return [k for k, gate in gates if gate.name == "rzz" and gate.is_parameterized()]

    def bound(self, values: Sequence[Angle]) -> QuantumCircuit:
        """The gates at one value for each factor, with each numeric RZZ between 0 and π/2."""
        circuit = self.circuit.assign_parameters([values[k] for k in self.turned])
        outside = set()
        for position in self._fractional:
            angle = circuit.data[position].params[0]
            if isinstance(angle, float) and not 0 <= angle <= math.pi / 2:
                outside.add(position)
        if not outside:
            return circuit
        folded = circuit.copy_empty_like()
        for position, gate in enumerate(circuit.data):
            if position in outside:
                append_folded_rzz(folded, gate.params[0], gate.qubits)
            else:
                folded.append(gate, copy=False)
        folded.global_phase = 0  # Only the state up to a phase is promised.
        return folded


Template = NativeStretch
"""The name that pickles of release 0.2 look for."""


def fractional_couplers(graph: DeviceGraph, target: Target, *, symbolic: bool) -> frozenset[Edge]:
    """The couplers on which one RZZ gate can take any angle that the circuit will ask for.

    A symbolic angle cannot be folded into bounds, so it goes on a bounded gate nowhere.
    """
    if not {"rzz", "rz", "x"} <= set(target.operation_names):
        return frozenset()
    if symbolic and target.gate_has_angle_bounds("rzz"):
        return frozenset()
    return frozenset(
        edge
        for edge in graph.couplers
        for pair in (edge, edge[::-1])
        if all(accepts(target, "rzz", pair, [angle]) for angle in (0.0, math.pi / 2))
    )


def native_stretch(stretch: Stretch, target: Target, fractional: Container[Edge]) -> NativeStretch:
    """The stretch in the target's gates, with RZZ gates on the ``fractional`` couplers."""
    slots = ParameterVector("_", len(stretch.factors))
    units = [weight_unit(factor.terms) for factor in stretch.factors]
    angles = [(weight / units[factor]) * slots[factor] for factor, weight in stretch.turns]
    circuit = QuantumCircuit(target.num_qubits)
    rzz_angles: dict[Edge, deque[Angle]] = defaultdict(deque)
    steps = with_pair_rotations(stretch.steps, fractional)
    for are_rotations, run in groupby(steps, lambda step: isinstance(step, PairRotation)):
        if are_rotations:
            for rotation in cast(Iterable[PairRotation], run):
                pair, angle = _append_stand_in(circuit, rotation, angles, target)
                rzz_angles[pair].append(angle)
        else:
            part = to_circuit(cast(Iterable[Step], run), angles, target.num_qubits)
            circuit.compose(part, inplace=True, copy=False)
    native = to_native(circuit, target)
    native.global_phase = 0
    if rzz_angles:
        _replace_stand_ins(native, rzz_angles)
    return NativeStretch(native, stretch.factors, stretch.stages, units)


def _append_stand_in(
    circuit: QuantumCircuit, rotation: PairRotation, angles: Sequence[Angle], target: Target
) -> tuple[Edge, Angle]:
    """Appends a pair rotation by ``_STAND_IN``, and returns its coupler and its true RZZ angle."""
    move, turns = rotation
    axis = PauliString.single(turns[0].qubit, turns[0].letter).moved(move)
    pair = edge_of(move.a, move.b)
    for qubit, letter in axis.letters():
        change_basis(circuit, qubit, letter)
    if target.instruction_supported("rzz", pair):
        circuit.rzz(_STAND_IN, pair[0], pair[1])
    else:
        circuit.rzz(_STAND_IN, pair[1], pair[0])
    for qubit, letter in axis.letters():
        change_basis(circuit, qubit, letter, undo=True)
    parts = [2 * axis.sign * turn.factor * angles[turn.index] for turn in turns]
    return pair, sum(parts[1:], start=parts[0])


def _replace_stand_ins(circuit: QuantumCircuit, angles: dict[Edge, deque[Angle]]) -> None:
    """Gives the RZZ gates their true angles. Translation keeps their order on each coupler."""
    for position, gate in enumerate(circuit.data):
        if gate.name == "rzz" and gate.params == [_STAND_IN]:
            pair = edge_of(*(circuit.find_bit(qubit).index for qubit in gate.qubits))
            circuit.data[position] = gate.replace(operation=RZZGate(angles[pair].popleft()))


def bound_stretches(
    stretches: Iterable[NativeStretch], values: Sequence[Angle]
) -> Iterator[QuantumCircuit]:
    """Each stretch at its part of the values. One that recurs with equal values is bound once."""
    recent: dict[tuple, QuantumCircuit] = {}
    first = 0
    for stretch in stretches:
        own = values[first : first + len(stretch.factors)]
        first += len(own)
        key = (stretch, *map(angle_key, own))
        if key not in recent:
            if len(recent) > _KEPT_STRETCHES:
                del recent[next(iter(recent))]
            recent[key] = stretch.bound(own)
        yield recent[key]


def angle_key(angle: Angle) -> float | tuple[int]:
    """A dictionary key. An expression goes by its identity, since comparing two is slow."""
    return (id(angle),) if isinstance(angle, ParameterExpression) else angle
