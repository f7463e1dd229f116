"""What both corrections give for one point, and how that becomes estimates."""

from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan, SeriesPoint
from qiskit_tt_workflows.estimation.result import Estimate, tie_errors
from qiskit_tt_workflows.estimation.twins.choice import REAL

LEAST_SIGNAL = 0.02
"""A smaller share of the signal is not divided by."""
SIGNIFICANCE = 5
"""Nor is one within this many standard errors of 0."""


class Corrected(NamedTuple):
    """The operators without their constants, in the units of ``Terms.units``.

    Attributes:
        values: One for each operator.
        shot_variances: Likewise, from the shots and the twirls.
        misfit_variances: Likewise, from the correction.
        covariances: Of shape (operators, operators). Only its correlations are used.
    """

    values: Array
    shot_variances: Array
    misfit_variances: Array
    covariances: Array


class PointOutcome(NamedTuple):
    """One point, after its correction.

    Attributes:
        raw: Each term's mean in the real circuit.
        signal: The share of the signal that the noise left.
        kept: The share of the real circuit's readings of occupations that were used.
        corrected: None if the signal is gone.
    """

    raw: Array
    signal: float
    kept: float
    corrected: Corrected | None


def estimates_of(
    plan: EstimatePlan, point: SeriesPoint, outcome: PointOutcome, shots: int
) -> list[Estimate]:
    """An estimate for each of the plan's operators."""
    raw = plan.given.operator_values(outcome.raw)
    classical = plan.given.operator_values(point.control.values)
    reference = plan.given.operator_values(point.values[REAL])
    corrected = outcome.corrected
    if corrected is None:
        values = raw
        errors = misfits = np.abs(plan.given.coefficients).sum(axis=0)
    else:
        units = plan.terms.units()
        values = plan.terms.constants + units * corrected.values
        errors = units * np.sqrt(corrected.shot_variances + corrected.misfit_variances)
        misfits = units * np.sqrt(corrected.misfit_variances)
    estimates = [
        Estimate(
            value=float(values[k]),
            error=float(errors[k]),
            raw=float(raw[k]),
            classical=float(classical[k]),
            reference=float(reference[k]),
            misfit=float(misfits[k]),
            signal=float(outcome.signal),
            reliable=corrected is not None,
            kept=outcome.kept,
            shots=shots,
            control=point.control.kind,
        )
        for k in range(len(values))
    ]
    if corrected is not None:
        tie_errors(estimates, corrected.covariances)
    return estimates
