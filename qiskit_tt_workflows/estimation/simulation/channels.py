"""From a circuit to the channels that a noisy device would apply in its place."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import RZZGate
from qiskit.transpiler import Target
from qiskit.utils import apply_prefix

from qiskit_tt_workflows.estimation.circuits.timing import waits_before
from qiskit_tt_workflows.estimation.simulation import parts
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise
from qiskit_tt_workflows.estimation.simulation.parts import Channel, CircuitPart

_TYPICAL_DT = 4e-9
"""The seconds in a delay's unit, on a device that does not say."""


class ExtraNoise(NamedTuple):
    """What a device does not report. ``NoisySampler`` describes each field."""

    zz_angle: float
    idle_decay: bool
    crosstalk: float
    detuning: float


class NoisyDevice:
    """A device with its reported and its extra noise.

    Args:
        target: The device.
        name: What messages call it.
        noise: Its reported noise.
        extra: The rest.
    """

    def __init__(self, target: Target, name: str, noise: DeviceNoise, extra: ExtraNoise) -> None:
        self.target = target
        self.noise = noise
        self.extra = extra
        self._name = name
        self._neighbours: dict[int, set[int]] = {}
        if extra.crosstalk:
            coupling = target.build_coupling_map()
            for a, b in coupling.get_edges() if coupling else ():
                self._neighbours.setdefault(a, set()).add(b)
                self._neighbours.setdefault(b, set()).add(a)
        # Frequencies are the device's, so they do not change with the seed of the shots.
        self._hertz = extra.detuning * np.random.default_rng(0).normal(size=target.num_qubits)

    def parts_of(self, circuit: QuantumCircuit) -> tuple[list[CircuitPart], list[int]]:
        """The circuit's parts, and the qubits that it reads, in the order of its measurements.

        Raises:
            ValueError: The device lacks a gate, or the circuit resets or goes on after a reading.
        """
        gates, read = self._gates_of(circuit)
        return parts.split(list(self._channels(gates, read)), read), read

    def _gates_of(self, circuit: QuantumCircuit) -> tuple[list[Channel], list[int]]:
        place = {qubit: k for k, qubit in enumerate(circuit.qubits)}
        checked: dict[tuple[str, tuple[int, ...]], Channel] = {}
        gates = []
        read: list[int] = []
        was_read: set[int] = set()
        for instruction in circuit.data:
            if instruction.is_directive():
                continue
            name = instruction.name
            qubits = tuple(place[qubit] for qubit in instruction.qubits)
            if not was_read.isdisjoint(qubits):
                raise ValueError(f"{name} on {qubits} follows a reading. Use Aer's Sampler.")
            if (name, qubits) not in checked:
                checked[name, qubits] = self._checked(instruction, qubits)
            if name == "measure":
                read.append(qubits[0])
                was_read.add(qubits[0])
            elif name == "delay":
                gates.append(Channel(name, qubits, angles=(self._delay_seconds(instruction),)))
            elif instruction.params:
                gates.append(checked[name, qubits]._replace(angles=tuple(instruction.params)))
            else:
                gates.append(checked[name, qubits])
        return gates, read

    def _checked(self, instruction: CircuitInstruction, qubits: tuple[int, ...]) -> Channel:
        """The channel of an instruction that the device has, without its angles."""
        name = instruction.name
        if not self.target.instruction_supported(name, qubits):
            raise ValueError(f"{self._name} has no {name} on qubits {qubits}.")
        if name in ("measure", "delay"):
            return Channel(name, qubits)
        if len(qubits) > 2 or name == "reset" or instruction.is_control_flow():
            raise ValueError(f"{name} on {qubits} cannot be simulated there. Use Aer's Sampler.")
        noise = self.noise.gate(name, qubits)
        if len(qubits) == 2:
            noise = parts.transfer_matrix(RZZGate, self.extra.zz_angle) @ noise
        is_noiseless = np.array_equal(noise, np.eye(len(noise)))
        kind = instruction.operation.base_class
        return Channel(name, qubits, kind=kind, noise=None if is_noiseless else noise)

    def _delay_seconds(self, instruction: CircuitInstruction) -> float:
        delay = instruction.operation
        if delay.unit == "dt":
            return float(delay.duration) * (self.target.dt or _TYPICAL_DT)
        return float(apply_prefix(delay.duration, delay.unit))

    def _channels(self, gates: list[Channel], read: list[int]) -> Iterator[Channel]:
        """The gates, with the noise of idle qubits and of neighbours between them."""
        pairs = [gate.qubits for gate in gates if len(gate.qubits) == 2]
        groups = parts.connected_qubits(pairs, read) if self.extra.crosstalk else []
        group_of = {qubit: k for k, group in enumerate(groups) for qubit in group}
        for gate, waits in zip(gates, self._waits(gates), strict=True):
            for qubit, wait in zip(gate.qubits, waits, strict=False):
                yield from self._idle(qubit, wait)
            if gate.name == "delay":
                yield from self._idle(gate.qubits[0], gate.angles[0])
                continue
            yield gate
            if len(gate.qubits) == 2 and gate.qubits[0] in group_of:
                yield from self._crosstalk(gate.qubits, group_of)

    def _waits(self, gates: list[Channel]) -> list[list[float]]:
        """The seconds for which each qubit of each gate has idled. They are left out if unused."""
        if not (self.extra.idle_decay or self.extra.detuning):
            return [[]] * len(gates)
        durations = [
            gate.angles[0] if gate.name == "delay" else self.noise.seconds(gate.name, gate.qubits)
            for gate in gates
        ]
        return waits_before([gate.qubits for gate in gates], durations)

    def _idle(self, qubit: int, seconds: float) -> Iterator[Channel]:
        if seconds <= 0:
            return
        if self.extra.idle_decay:
            yield Channel("", (qubit,), noise=self.noise.idle(qubit, seconds))
        if self.extra.detuning:
            angle = np.array([math.tau * self._hertz[qubit] * seconds])
            yield Channel("", (qubit,), noise=parts.rotations("rz", angle)[0])

    def _crosstalk(self, pair: tuple[int, ...], group_of: dict[int, int]) -> Iterator[Channel]:
        """RZZ between each qubit of a gate and each of its other neighbours that is in use.

        Across two parts it would join them into one that is too large. There each side gets what
        it would see if the other were in a random state: an ``rz`` of a random sign.
        """
        angle = self.extra.crosstalk
        for qubit in pair:
            for other in sorted(self._neighbours.get(qubit, set()).difference(pair)):
                if group_of.get(other) == group_of[qubit]:
                    yield Channel("", (qubit, other), noise=parts.transfer_matrix(RZZGate, angle))
                elif other in group_of:
                    yield Channel("", (qubit,), noise=parts.dephasing(angle))
                    yield Channel("", (other,), noise=parts.dephasing(angle))
