"""A job as JSON's types, and back with every part checked."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from qiskit_tt_mappers.documents import Document
from qiskit_tt_workflows.estimation.circuits.twirl import QUARTET
from qiskit_tt_workflows.estimation.files.plans import unpacked
from qiskit_tt_workflows.estimation.jobs import ALL_MEMBERS, Job, JobBlock
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan

_MOST_SHOTS = 20_000_000
"""Twice what Runtime allows in a job, since a sampler may round the shots up."""
_MOST_FOLDS = 9
"""A larger fold is not ours, and its circuit could fill the memory."""


def describe_job(job: Job) -> Document:
    """The job as plain data, with its shots packed."""
    data = {
        "blocks": job.blocks,
        "shots": job.shots,
        "pilot": job.pilot,
        "id": job.job_id,
        "former_ids": job.former_ids,
        "tag": job.tag,
    }
    if job.samples is None:
        return data
    packed = base64.b64encode(zlib.compress(job.samples.tobytes(), 1)).decode()
    return data | {"returned": job.samples.shape[1], "samples": packed}


def restore_job(data: Document, plan: EstimatePlan) -> Job:
    """The inverse of ``describe_job``. Version 1 has no tag, and a block has no circuit."""
    job = Job(
        blocks=[_restore_block(fields, plan) for fields in data["blocks"]],
        shots=int(data["shots"]),
        pilot=bool(data["pilot"]),
        job_id=data["id"],
        former_ids=list(map(str, data["former_ids"])),
        tag=data.get("tag"),
    )
    if "samples" in data:
        shape = (job.circuits, int(data["returned"]), (len(plan.qubits) + 7) // 8)
        if not 0 < shape[0] * shape[1] <= _MOST_SHOTS:
            raise ValueError("a job has more shots than a job can have.")
        content = unpacked(data["samples"], math.prod(shape))
        if len(content) != math.prod(shape):
            raise ValueError("a job's samples are incomplete.")
        job.samples = np.frombuffer(content, np.uint8).reshape(shape)
    return job


def _restore_block(fields: list[Any], plan: EstimatePlan) -> JobBlock:
    state, basis, twirl, member, flips, *circuit = fields
    numbers = [int(state), int(basis), int(twirl), int(member)]
    block = JobBlock._make([*numbers, tuple(map(int, flips)), *map(int, circuit or (0, 1, 0))])
    fits = (
        0 <= block.point < len(plan.points)
        and 0 <= block.state < len(plan.points[block.point].angles)
        and 0 <= block.basis < len(plan.bases)
        and 0 <= block.fold <= _MOST_FOLDS
        and ALL_MEMBERS <= block.member < QUARTET
        and len(block.flips) == len(plan.qubits)
    )
    if not fits:
        raise ValueError("a job does not fit the plan.")
    return block
