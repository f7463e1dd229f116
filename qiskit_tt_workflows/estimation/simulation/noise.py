"""A device's errors, as matrices that act on Pauli expectation values in the order I, X, Y, Z."""

import math

import numpy as np
from qiskit.transpiler import Target

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.devices.targets import reported_error
from qiskit_tt_workflows.estimation.circuits.timing import duration_of

TYPICAL_ERRORS = {"one_qubit": 2.5e-4, "two_qubit": 3e-3, "readout": 1e-2}
"""What is assumed where a device reports no error. They are near the medians of a Heron."""
TYPICAL_SECONDS = {"one_qubit": 32e-9, "two_qubit": 84e-9, "coherence": 150e-6}
"""Likewise for the lengths of gates, and for T1 and T2. They count only for idle qubits."""
_VIRTUAL_GATES = ("rz", "delay")
"""These play no pulse, so they have no error."""


class DeviceNoise:
    """Depolarisation and then thermal relaxation after each gate, and flips of the readings.

    Args:
        target: The device.
        scale: Multiplies every error and every duration.
        bias: How much more often a 1 is misread than reported, and a 0 less often.

    Attributes:
        calibrated: Whether the target reports any error.
    """

    def __init__(self, target: Target, scale: float = 1.0, bias: float = 0.0) -> None:
        self._target = target
        self._scale = scale
        self._bias = bias
        entries = (entry for row in target.values() for entry in row.values())
        self.calibrated = any(map(reported_error, entries))
        self._gates: dict[tuple[str, tuple[int, ...]], Array] = {}

    def error(self, name: str, qubits: tuple[int, ...]) -> float:
        """The error of a gate or of a ``measure``, scaled."""
        if name in _VIRTUAL_GATES:
            return 0.0
        error = None
        if self.calibrated and name in self._target.operation_names:
            error = reported_error(self._target[name].get(qubits))
        if error is None:
            error = TYPICAL_ERRORS["readout" if name == "measure" else _kind_of(qubits)]
        return self._scale * error

    def seconds(self, name: str, qubits: tuple[int, ...]) -> float:
        """The length of a gate, not scaled."""
        if name in _VIRTUAL_GATES:
            return 0.0
        return duration_of(self._target, name, qubits) or TYPICAL_SECONDS[_kind_of(qubits)]

    def gate(self, name: str, qubits: tuple[int, ...]) -> Array:
        """The noise that follows a gate, of shape (4, 4) or (16, 16). Its first qubit is lowest."""
        if (name, qubits) not in self._gates:
            self._gates[name, qubits] = self._gate(name, qubits)
        return self._gates[name, qubits]

    def _gate(self, name: str, qubits: tuple[int, ...]) -> Array:
        """As Aer does it: depolarisation makes up what relaxation leaves of the reported error."""
        seconds = duration_of(self._target, name, qubits)
        relaxation: Array = np.eye(1)
        for qubit in qubits:
            relaxation = np.kron(self._relaxation(qubit, seconds, default=math.inf), relaxation)
        dimension = 2 ** len(qubits)
        fidelity = (np.trace(relaxation) / dimension + 1) / (dimension + 1)
        error = min(self.error(name, qubits), dimension / (dimension + 1))
        unexplained = max(0, error - (1 - fidelity))
        strongest = dimension**2 / (dimension**2 - 1)
        depolarisation = min(dimension * unexplained / (dimension * fidelity - 1), strongest)
        kept = np.full(dimension**2, 1 - depolarisation)
        kept[0] = 1
        return relaxation * kept

    def idle(self, qubit: int, seconds: float) -> Array:
        """The relaxation of a qubit that waits, of shape (4, 4)."""
        return self._relaxation(qubit, seconds, default=TYPICAL_SECONDS["coherence"])

    def _relaxation(self, qubit: int, seconds: float, *, default: float) -> Array:
        properties = self._target.qubit_properties
        own = properties[qubit] if properties else None
        t1 = getattr(own, "t1", None) or default
        t2 = min(getattr(own, "t2", None) or default, 2 * t1)
        matrix = np.diag(np.exp(-self._scale * seconds / np.array([math.inf, t2, t2, t1])))
        matrix[3, 0] = 1 - matrix[3, 3]
        return matrix

    def misreadings(self, qubit: int) -> tuple[float, float]:
        """The chances that a 0 is read as 1, and that a 1 is read as 0."""
        error = self.error("measure", (qubit,))
        return min(1, error * (1 - self._bias)), min(1, error * (1 + self._bias))

    def reading(self, qubit: int) -> Array:
        """The chances of reading 0 and 1, as two rows over I, X, Y and Z."""
        up, down = self.misreadings(qubit)
        confusion = np.array([[1 - up, down], [up, 1 - down]])
        return confusion @ [[0.5, 0, 0, 0.5], [0.5, 0, 0, -0.5]]


def _kind_of(qubits: tuple[int, ...]) -> str:
    return "one_qubit" if len(qubits) == 1 else "two_qubit"
