"""An ``Experiment`` that was pickled while files had version 1."""

from typing import Any

from qiskit_tt_workflows.estimation.files.documents import (
    SavedEstimate,
    add_jobs_after_pilot,
    plan_of_version_1,
)
from qiskit_tt_workflows.estimation.files.plans import restore_plan


def from_old_pickle(state: dict[str, Any]) -> SavedEstimate:
    """The estimate in such an ``Experiment``'s attributes. Its plan has the old file's keys."""
    saved = SavedEstimate(
        plan=restore_plan(plan_of_version_1(vars(state["plan"]))),
        jobs=state["jobs"],
        shots=state["shots"],
        seed=state["_seed"],
        single=state["_single"],
        keys=state["_keys"],
        series=False,
        metadata=state["metadata"],
    )
    add_jobs_after_pilot(saved)
    return saved
