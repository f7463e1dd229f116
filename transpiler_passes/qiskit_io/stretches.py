"""Stretches of a product formula as native circuits, and the long circuit that repeats them."""

import math
from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression, ParameterVector
from qiskit.circuit.library import RZZGate
from qiskit.transpiler import Target

from qiskit_tt_mappers.algebra.basis_changes import change_basis
from qiskit_tt_mappers.algebra.strings import PauliString
from qiskit_tt_mappers.ansatz.angles import Angle
from qiskit_tt_mappers.devices.graph import DeviceGraph, Edge, edge_of
from transpiler_passes.dynamics.formula import Factor, Stretch
from transpiler_passes.dynamics.sizes import Twist, fused
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.couplers import accepts
from transpiler_passes.qiskit_io.native import to_native

_RECENT = 16
"""Bound stretches that are kept for reuse. A fourth-order step has ten."""
_STAND_IN = 0.5
"""The angle of a fractional gate during translation: within bounds, and no Clifford."""


@dataclass(frozen=True, eq=False)
class Template:
    """A stretch in native gates. Parameter k of one vector is the angle of factor k."""

    circuit: QuantumCircuit
    factors: Sequence[Factor]
    stages: int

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
        if "rzz" not in self.circuit.count_ops():
            return []
        gates = enumerate(self.circuit.data)
        return [k for k, gate in gates if gate.name == "rzz" and gate.is_parameterized()]

    def bound(self, angles: Sequence[Angle]) -> QuantumCircuit:
        """The gates at these angles, one a factor, with each numeric RZZ between 0 and π/2."""
        circuit = self.circuit.assign_parameters([angles[k] for k in self.turned])
        outside = {
            k
            for k in self._fractional
            if isinstance(angle := circuit.data[k].params[0], float)
            and not 0 <= angle <= math.pi / 2
        }
        if not outside:
            return circuit
        folded = circuit.copy_empty_like()
        for k, gate in enumerate(circuit.data):
            if k not in outside:
                folded._append(gate)
                continue
            # RZZ(π) is ZZ up to a phase, and an X on each side reverses the angle.
            halves = round(gate.params[0] / math.pi)
            rest, flipped = gate.params[0] - halves * math.pi, gate.qubits[0]
            if rest < 0:
                folded.x(flipped)
            folded.rzz(min(abs(rest), math.pi / 2), *gate.qubits)
            if rest < 0:
                folded.x(flipped)
            if halves % 2:
                folded.rz(math.pi, gate.qubits)
        return folded


def fractional_couplers(graph: DeviceGraph, target: Target, *, symbolic: bool) -> frozenset[Edge]:
    """The couplers on which one RZZ gate can take any angle that the circuit will ask for.

    A symbolic angle cannot be folded into bounds, so it goes on a bounded gate nowhere.
    """
    names = set(target.operation_names)
    if not names >= {"rzz", "rz", "x"} or (symbolic and target.gate_has_angle_bounds("rzz")):
        return frozenset()
    return frozenset(
        edge
        for edge in graph.couplers
        for pair in (edge, edge[::-1])
        if all(accepts(target, "rzz", pair, [angle]) for angle in (0.0, math.pi / 2))
    )


def native_template(stretch: Stretch, target: Target, fractional: Container[Edge]) -> Template:
    """The stretch in the target's gates."""
    slots, width = ParameterVector("_", len(stretch.factors)), target.num_qubits
    angles = [weight * slots[factor] for factor, weight in stretch.turns]
    circuit, waiting = QuantumCircuit(width), defaultdict[Edge, deque](deque)
    for is_twist, run in groupby(fused(stretch.steps, fractional), lambda s: isinstance(s, Twist)):
        if not is_twist:
            circuit.compose(to_circuit(list(run), angles, width), inplace=True, copy=False)  # type: ignore[arg-type]
            continue
        for twist in run:
            assert isinstance(twist, Twist)
            axis = PauliString.single(*twist.turns[0][:2]).moved(twist.move)
            pair = edge_of(twist.move.a, twist.move.b)
            parts = [2 * axis.sign * turn.factor * angles[turn.index] for turn in twist.turns]
            waiting[pair].append(sum(parts[1:], parts[0]))
            for undo in (False, True):
                for qubit, letter in axis.letters():
                    change_basis(circuit, qubit, letter, undo=undo)
                if not undo:
                    is_forward = target.instruction_supported("rzz", pair)
                    circuit.rzz(_STAND_IN, *(pair if is_forward else pair[::-1]))
    native = to_native(circuit, target)
    native.global_phase = 0
    for k, gate in enumerate(native.data if waiting else ()):
        if gate.name == "rzz" and gate.params == [_STAND_IN]:
            pair = edge_of(*(native.find_bit(qubit).index for qubit in gate.qubits))
            native.data[k] = gate.replace(operation=RZZGate(waiting[pair].popleft()))
    return Template(native, stretch.factors, stretch.stages)


def pieces(templates: Iterable[Template], angles: Sequence[Angle]) -> Iterator[QuantumCircuit]:
    """Each template at its share of the angles. One that recurs with equal angles is bound once."""
    recent: dict[tuple, QuantumCircuit] = {}
    first = 0
    for template in templates:
        own = angles[first : first + len(template.factors)]
        first += len(own)
        key = (template, *((id(a),) if isinstance(a, ParameterExpression) else a for a in own))
        if key not in recent:
            recent = dict(list(recent.items())[-_RECENT:]) | {key: template.bound(own)}
        yield recent[key]
