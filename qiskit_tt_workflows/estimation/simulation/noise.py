"""A device's reported errors, as matrices on Pauli expectation values in the order I, X, Y, Z."""

import math
from functools import cache

import numpy as np
from qiskit.transpiler import Target

from qiskit_tt_mappers.algebra.bits import Array

TYPICAL_ERRORS = {"one_qubit": 2.5e-4, "two_qubit": 3e-3, "readout": 1e-2}
"""What is assumed of a device that reports no errors. They are near the medians of a Heron."""


class DeviceNoise:
    """Depolarisation and then thermal relaxation after each gate, and flips of the readings.

    Args:
        target: The device.
        scale: Multiplies every error and every duration.
        bias: How much more often a 1 is misread than reported, and a 0 less often.

    Attributes:
        calibrated: Whether the target reports any error.
        gate: From a gate's name and qubits to the matrix of its noise.
    """

    def __init__(self, target: Target, scale: float, bias: float) -> None:
        self._target, self._scale, self._bias = target, scale, bias
        entries = (entry for row in target.values() for entry in row.values())
        self.calibrated = any(getattr(entry, "error", None) for entry in entries)
        self.gate = cache(self._gate)

    def _error(self, name: str, qubits: tuple[int, ...], kind: str) -> float:
        if not self.calibrated:
            return self._scale * TYPICAL_ERRORS[kind] * (name != "rz")
        return self._scale * (getattr(self._target[name].get(qubits), "error", None) or 0)

    def _gate(self, name: str, qubits: tuple[int, ...]) -> Array:
        duration = self._scale * (getattr(self._target[name].get(qubits), "duration", None) or 0)
        relaxation, size = np.eye(1), 2 ** len(qubits)
        for qubit in qubits:
            own = (self._target.qubit_properties or [None] * (qubit + 1))[qubit]
            t1 = getattr(own, "t1", None) or math.inf
            t2 = min(getattr(own, "t2", None) or math.inf, 2 * t1)
            single = np.diag(np.exp(-duration / np.array([math.inf, t2, t2, t1])))
            single[3, 0] = 1 - single[3, 3]
            relaxation = np.kron(single, relaxation)
        fidelity = (np.trace(relaxation) / size + 1) / (size + 1)
        error = self._error(name, qubits, "one_qubit" if size == 2 else "two_qubit")
        rest = max(0, min(error, size / (size + 1)) - 1 + fidelity)
        kept = 1 - min(size * rest / (size * fidelity - 1), size**2 / (size**2 - 1))
        return relaxation * np.array([1, *[kept] * (size**2 - 1)])

    def reading(self, qubit: int) -> Array:
        """The chances of 0 and 1, as rows over I, X, Y and Z."""
        error = self._error("measure", (qubit,), "readout")
        up, down = min(1, error * (1 - self._bias)), min(1, error * (1 + self._bias))
        return np.array([[1 - up, down], [up, 1 - down]]) @ [[0.5, 0, 0, 0.5], [0.5, 0, 0, -0.5]]
