"""From finished jobs to estimates, by the plan's method."""

from collections.abc import Sequence

from qiskit_tt_workflows.estimation.fit.correction import correct_by_twins
from qiskit_tt_workflows.estimation.fit.extrapolation import extrapolate
from qiskit_tt_workflows.estimation.fit.outcome import estimates_of
from qiskit_tt_workflows.estimation.fit.readings import gather, gather_readout
from qiskit_tt_workflows.estimation.jobs import Job, spent
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.result import Estimate
from qiskit_tt_workflows.estimation.waiting import WaitReport


def fit_jobs(
    plan: EstimatePlan, jobs: Sequence[Job], progress: bool | None = False
) -> list[list[Estimate]]:
    """An estimate for each point and each operator."""
    series = []
    with WaitReport("Correcting the noise", 2 * len(plan.points), progress) as report:
        for index in range(len(plan.points)):
            series.append(gather(plan, jobs, index))
            report.count(1)
        if plan.extrapolates:
            outcomes = extrapolate(plan, series, gather_readout(plan, jobs))
        else:
            outcomes = (
                correct_by_twins(plan, point, readings)
                for point, readings in zip(plan.points, series, strict=True)
            )
        rows = []
        for point, outcome in zip(plan.points, outcomes, strict=True):
            rows.append(estimates_of(plan, point, outcome, spent(jobs)))
            report.count(1)
    return rows


def series_warning(rows: list[list[Estimate]]) -> str | None:
    """One warning for a whole series, which names its doubtful points."""
    firsts = [row[0] for row in rows]
    doubtful = [k for k, entry in enumerate(firsts) if entry.warning]
    if not doubtful:
        return None
    worst = min(doubtful, key=lambda k: (firsts[k].reliable, firsts[k].signal))
    if len(rows) == 1:
        return firsts[worst].warning
    return (
        f"{firsts[worst].warning} That is entry {worst} of the series, counted from 0. The signal "
        f"is weak or gone in {', '.join(map(str, doubtful))}; see each estimate's warning."
    )
