"""How much of an occupation the noise will leave, as far as a device's reported errors tell."""

from typing import NamedTuple

import numpy as np

from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.simulation.noise import TYPICAL_ERRORS, DeviceNoise

_RATE_FOR_ERROR = 2.6
"""An occupation's decay rate over the reported errors in its light cone. It is above 1 since an
interaction spreads the observable, and one-qubit gates add theirs. Fitted on Hubbard chains."""


class ExpectedDecay(NamedTuple):
    """Means over the readings of one point.

    Attributes:
        rate: γ, where the gates leave exp(−γ) of a reading.
        signal: The share that the gates and the misreadings leave.
    """

    rate: float
    signal: float


def expected_decay(plan: EstimatePlan, point: int, noise: DeviceNoise | None) -> ExpectedDecay:
    """The forecast for one point. Without ``noise``, a Heron's typical errors are assumed."""
    cones = plan.light_cones[point]
    gate_errors = np.full(len(cones.couplers), TYPICAL_ERRORS["two_qubit"])
    misread = np.full(len(plan.qubits), TYPICAL_ERRORS["readout"])
    if noise is not None:
        gates = {tuple(sorted(gate[1])): gate for gate in sorted(plan.instructions)}
        gate_errors[:] = [noise.error(*gates[coupler]) for coupler in cones.couplers]
        misread[:] = [noise.error("measure", (qubit,)) for qubit in plan.qubits]
    rates = _RATE_FOR_ERROR * cones.gates @ gate_errors
    left = np.exp(-rates) * np.maximum(0, 1 - 2 * misread)
    return ExpectedDecay(rate=float(rates.mean()), signal=float(left.mean()))
