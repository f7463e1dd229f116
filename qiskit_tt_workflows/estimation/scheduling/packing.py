"""Putting circuits into jobs that keep to IBM Runtime's limits."""

import math

import numpy as np

from qiskit_tt_workflows.estimation.circuits.twirl import BALANCED_MASKS
from qiskit_tt_workflows.estimation.jobs import MAX_EXECUTIONS, MAX_INSTRUCTIONS, Job, JobBlock
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan

MAX_VALUES = 4_000_000
"""Parameter values in one job. More make fewer jobs, and uploads beyond 32 MB."""
LEAST_SHOTS = 8
"""For one circuit. With fewer, its variance cannot be told."""

Group = list[JobBlock]
"""Blocks that are compared with each other. They share a job, so that drift cancels."""


def pack(plan: EstimatePlan, groups: list[Group], shots: int) -> list[Job]:
    """The groups, in their order, in as few jobs as the limits allow.

    Args:
        plan: Gives the size of each circuit.
        groups: None is split.
        shots: For each circuit. If one group alone would pass the limit, all run several times.
    """
    largest = max(sum(block.size for block in group) for group in groups)
    repeats = math.ceil(shots / (MAX_EXECUTIONS // largest))
    shots //= repeats
    limits = np.array([MAX_EXECUTIONS, MAX_VALUES, MAX_INSTRUCTIONS])
    jobs = [Job(blocks=[], shots=shots)]
    used = np.zeros(len(limits))
    for group in groups * repeats:
        needed = np.sum([_needs(plan, block, shots) for block in group], axis=0)
        if jobs[-1].blocks and (used + needed > limits).any():
            jobs.append(Job(blocks=[], shots=shots))
            used[:] = 0
        jobs[-1].blocks += group
        used += needed
    for job in jobs:
        job.blocks.sort(key=lambda block: block.circuit)
    return jobs


def _needs(plan: EstimatePlan, block: JobBlock, shots: int) -> list[int]:
    """A block's executions, parameter values and control instructions."""
    load = plan.loads[block.point]
    copies = block.size * max(1, block.fold)
    return [block.size * shots, copies * load.values, copies * load.instructions]


def draw_flips(plan: EstimatePlan, random: np.random.Generator) -> tuple[int, ...]:
    """A block's readout twirl: each qubit is flipped before its reading in two of the members."""
    masks = random.choice(BALANCED_MASKS, len(plan.qubits))
    if "readout_twirl" in plan.without:
        return (0,) * len(masks)
    return tuple(masks.tolist())


def draw_seeds(count: int, random: np.random.Generator) -> list[int]:
    """Seeds of the gates' twirls."""
    return random.integers(1 << 62, size=count).tolist()
