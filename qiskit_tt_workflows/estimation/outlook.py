"""What an estimate will cost on a device, and what it will be worth, before any shot."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from qiskit_tt_mappers.devices.targets import Device, as_target
from qiskit_tt_workflows.estimation.circuits.timing import circuit_seconds, duration_of
from qiskit_tt_workflows.estimation.fit.outcome import LEAST_SIGNAL, SIGNIFICANCE
from qiskit_tt_workflows.estimation.jobs import Job
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.planning.rates import expected_decay
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise
from qiskit_tt_workflows.estimation.twins.choice import REAL

_JOB_SECONDS = 2.0
"""IBM's formula for a job's usage is this overhead + (rest + the circuit's length) × shots."""
_REST_SECONDS = 250e-6
"""The rest between shots, where the device does not say."""
_UNKNOWN_LENGTH = 100e-6
"""The length of a circuit on a device that reports no durations."""
_EXTRAPOLATION_COST = 1.4
"""How much the extrapolation widens the shot noise of the unfolded circuit."""
_MISFIT_FOR_RATE = 0.015
"""An occupation's misfit, over the square of its decay rate."""
_USELESS_ERROR = 0.15
"""An occupation lies from 0 to 1, so two such errors on either side cover most of its range."""


class Outlook(NamedTuple):
    """A forecast. The signals and errors are rough, and assume the noise that the device reports.

    Attributes:
        jobs: How many are still to be submitted.
        circuits: In those jobs.
        shots: In those jobs.
        device_seconds: Their time on an IBM device.
        signals: For each circuit of the series, the share of an occupation's signal that is left.
        errors: Likewise, the error of one corrected occupation.
        noise_only: The places in the series that will return only noise.
    """

    jobs: int
    circuits: int
    shots: int
    device_seconds: float
    signals: list[float]
    errors: list[float]
    noise_only: list[int]


def outlook_of(plan: EstimatePlan, jobs: Sequence[Job], device: Device) -> Outlook:
    """The forecast for all of a plan's jobs, of which some may have been submitted."""
    waiting = [job for job in jobs if job.is_waiting]
    noise = DeviceNoise(as_target(device))
    signals, errors, noise_only = [], [], []
    for point in range(len(plan.points)):
        shots = sum(
            block.size * job.shots
            for job in jobs
            for block in job.blocks
            if (block.point, block.state, block.fold) == (point, REAL, 1)
            and plan.diagonal[block.basis]
        )
        rate, signal = expected_decay(plan, point, noise)
        shot_error = _EXTRAPOLATION_COST / (2 * max(signal, 1e-9) * math.sqrt(shots))
        error = min(0.5, math.hypot(shot_error, _MISFIT_FOR_RATE * rate**2))
        signals.append(signal)
        errors.append(error)
        if signal <= max(LEAST_SIGNAL, SIGNIFICANCE / math.sqrt(shots)) or error > _USELESS_ERROR:
            noise_only.append(point)
    return Outlook(
        jobs=len(waiting),
        circuits=sum(job.circuits for job in waiting),
        shots=sum(job.circuits * job.shots for job in waiting),
        device_seconds=_device_seconds(plan, waiting, device),
        signals=signals,
        errors=errors,
        noise_only=noise_only,
    )


def _device_seconds(plan: EstimatePlan, jobs: Sequence[Job], device: Device) -> float:
    target = as_target(device)
    rest = getattr(device, "default_rep_delay", None) or _REST_SECONDS
    reading = max((duration_of(target, "measure", (qubit,)) for qubit in plan.qubits), default=0)
    lengths = [circuit_seconds(point.gates, target) for point in plan.points]
    seconds = _JOB_SECONDS * len(jobs)
    for job in jobs:
        for block in job.blocks:
            length = block.fold * lengths[block.point] + reading if reading else _UNKNOWN_LENGTH
            seconds += (rest + length) * block.size * job.shots
    return seconds
