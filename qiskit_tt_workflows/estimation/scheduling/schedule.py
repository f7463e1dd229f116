"""The jobs of a plan, by its method."""

import numpy as np

from qiskit_tt_workflows.estimation.jobs import Job
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.scheduling import folds, twins
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise

MAX_SAMPLE_BYTES = 400_000_000
"""Shots × bytes a shot. All are kept in memory, and in the saved file."""


def least_shots(plan: EstimatePlan) -> int:
    """The fewest shots with which every circuit gets enough."""
    if plan.extrapolates:
        return folds.least_shots(plan)
    return len(plan.points) * max(twins.least_shots(plan, point) for point in plan.points)


def make_jobs(
    plan: EstimatePlan, shots: int, seed: int, noise: DeviceNoise | None = None
) -> list[Job]:
    """Jobs within Runtime's limits that spend at most ``shots``. None waits for another.

    ``noise`` chooses the folds. Without it, a Heron's typical errors are assumed.

    Raises:
        ValueError: The shots are too few or too many.
    """
    least = least_shots(plan)
    most = MAX_SAMPLE_BYTES // ((len(plan.qubits) + 7) // 8)
    if shots < least:
        series = f" at {len(plan.points)} times" if len(plan.points) > 1 else ""
        raise ValueError(
            f"{shots:,} shots are too few for {len(plan.bases)} bases and their twins{series}. "
            f"Give at least {least:,}; an energy to a few mHa takes about a million."
        )
    if shots > most:
        raise ValueError(
            f"the limit on this many qubits is {most:,} shots, not {shots:,}. Average several "
            "estimates instead."
        )
    random = np.random.default_rng([seed, 1])
    if plan.extrapolates:
        return folds.folded_jobs(plan, shots, random, noise)
    each = shots // len(plan.points)
    return [job for k in range(len(plan.points)) for job in twins.twin_jobs(plan, k, each, random)]
