"""The whole saved estimate, its digest, and the migration from version 1."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.documents import Document, FilePath
from qiskit_tt_workflows.estimation.files.jobs import describe_job, restore_job
from qiskit_tt_workflows.estimation.files.plans import describe_plan, restore_plan
from qiskit_tt_workflows.estimation.jobs import Job
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.scheduling import schedule
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR

VERSION = 2
_DIGESTED = {
    1: ("shots", "seed", "single", "keys", "metadata", "plan"),
    2: ("shots", "seed", "single", "keys", "series", "metadata", "plan"),
}
"""By version, the keys that the digest covers besides the jobs."""


@dataclass
class SavedEstimate:
    """All that is needed to finish an estimate.

    Attributes:
        plan: What runs.
        jobs: In any state.
        shots: The most that is spent.
        seed: Of the twirls.
        single: Whether one operator was given, and not a list or dict.
        keys: Those of the operators' dict, if they came in one.
        series: Whether a list of circuits was given.
        metadata: The caller's own.
    """

    plan: EstimatePlan
    jobs: list[Job]
    shots: int
    seed: int
    single: bool
    keys: list[Any] | None
    series: bool
    metadata: dict[str, Any]


def save(saved: SavedEstimate, path: FilePath) -> None:
    """Writes the file atomically.

    Raises:
        ValueError: The operators came in a dict whose keys are not strings or integers.
    """
    if not all(isinstance(key, str | int) for key in saved.keys or ()):
        raise ValueError("to be saved, the operators' keys must be strings or integers.")
    body = {
        "shots": saved.shots,
        "seed": str(saved.seed),
        "single": saved.single,
        "keys": saved.keys,
        "series": saved.series,
        "metadata": saved.metadata,
        "plan": describe_plan(saved.plan),
        "jobs": list(map(describe_job, saved.jobs)),
    }
    body["digest"] = _digest(body, VERSION)
    documents.save(path, documents.stamp("estimate", body, version=VERSION))


def load(path: FilePath) -> SavedEstimate:
    """Reads a file of any version.

    Raises:
        ValueError: The file is damaged, or is of another kind.
    """
    return documents.load(path, "estimate", _restore, newest=VERSION)


def _restore(document: Document) -> SavedEstimate:
    version = document["version"]
    if document["digest"] != _digest(document, version):
        raise ValueError("its content does not match its digest.")
    plan = restore_plan(plan_of_version_1(document["plan"]) if version == 1 else document["plan"])
    saved = SavedEstimate(
        plan=plan,
        jobs=[restore_job(job, plan) for job in document["jobs"]],
        shots=int(document["shots"]),
        seed=int(document["seed"]),
        single=bool(document["single"]),
        keys=document["keys"],
        series=bool(document.get("series")),
        metadata=dict(document["metadata"]),
    )
    add_jobs_after_pilot(saved)
    return saved


def plan_of_version_1(old: Document) -> Document:
    """Version 1 had one circuit, which twins calibrated, and whose control was its anchor."""
    point = {key: old[key] for key in ("gates", "angles", "norms", "values", "free", "far")}
    point["known"] = [True] * len(old["values"][ANCHOR])
    point["control"] = "twin"
    point["classical"] = old["values"][ANCHOR]
    return {**old, "points": [point], "extrapolates": False, "conserved": []}


def add_jobs_after_pilot(saved: SavedEstimate) -> None:
    """Version 1 planned its jobs once a pilot job was back. They get the shots left over."""
    if all(job.pilot for job in saved.jobs):
        saved.jobs[:] = [job for job in saved.jobs if job.job_id is not None]
        left = saved.shots - sum(job.circuits * job.shots for job in saved.jobs)
        saved.jobs += schedule.make_jobs(saved.plan, left, saved.seed)


def _digest(body: Document, version: int) -> str:
    """Of all that the result depends on. The jobs' ids are left out, so that one can be mended."""
    jobs = [{**job, "id": None} for job in body["jobs"]]
    parts = [*(body[key] for key in _DIGESTED[version]), jobs]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
