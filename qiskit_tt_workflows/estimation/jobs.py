"""Jobs: which circuits run, with how many shots, and what came back."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import BitArray

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import Z
from qiskit_tt_workflows.estimation.circuits.template import Quartet
from qiskit_tt_workflows.estimation.circuits.twirl import QUARTET, members
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan

MAX_EXECUTIONS = 10_000_000
"""IBM Runtime's limit on circuits × shots in one Sampler job."""
MAX_INSTRUCTIONS = 26_800_000
"""Its limit on control instructions for one qubit in one job."""
ALL_MEMBERS = -1
"""A block's ``member`` if its whole quartet runs."""
READOUT_FOLD = 0
"""The fold of the circuit with no gates, which calibrates the readings."""


class Setting(NamedTuple):
    """What is measured, within a point: a state in a basis, at a fold."""

    state: int
    basis: int
    fold: int = 1


class JobBlock(NamedTuple):
    """One state in one basis, as a whole quartet of twirls or as one member of it.

    Attributes:
        state: A row of the point's angles.
        basis: A row of the plan's bases.
        twirl: The seed of the gates' twirl.
        member: The one member that runs, or ``ALL_MEMBERS``.
        flips: For each reading, the mask of the members that flip its qubit first.
        point: The circuit's place in the series.
        fold: How many times the gates' noise is there.
        half: For the fold 2, which half of the circuit is tripled.
    """

    state: int
    basis: int
    twirl: int
    member: int
    flips: tuple[int, ...]
    point: int = 0
    fold: int = 1
    half: int = 0

    @property
    def circuit(self) -> tuple[int, int, int]:
        """What fixes its gates, as ``EstimatePlan.template`` takes it."""
        return self.point, self.fold, self.half

    @property
    def rows(self) -> slice:
        """The members that run."""
        if self.member == ALL_MEMBERS:
            return slice(0, QUARTET)
        return slice(self.member, self.member + 1)

    @property
    def size(self) -> int:
        """The number of circuits."""
        return QUARTET if self.member == ALL_MEMBERS else 1


@dataclass
class Job:
    """Circuits that are submitted together. Runtime asks that they all have the same shots.

    Attributes:
        blocks: Its circuits. Neighbours with the same gates make one pub.
        shots: For each circuit.
        pilot: Whether it is the pilot of a saved file of version 1, which no result needs.
        job_id: Once it was submitted.
        samples: Once it has finished: ``BitArray.array``, of shape (circuits, shots, bytes).
        former_ids: Those of its earlier submissions, which failed or were lost.
        tag: On IBM's service, the name by which it is found if its id never came back.
    """

    blocks: list[JobBlock]
    shots: int
    pilot: bool = False
    job_id: str | None = None
    samples: Array | None = None
    former_ids: list[str] = field(default_factory=list)
    tag: str | None = None

    @property
    def circuits(self) -> int:
        """The number of circuits."""
        return sum(block.size for block in self.blocks)

    @property
    def is_waiting(self) -> bool:
        """Whether it is still to be submitted."""
        return self.job_id is None and self.samples is None and not self.pilot

    def pubs(self, plan: EstimatePlan) -> list[tuple[QuantumCircuit, Array]]:
        """Each circuit, with a row of parameter values for each run of it."""
        pubs = []
        for blocks in self._by_pub():
            template = plan.template(*blocks[0].circuit)
            values = template.values([_quartet(plan, block) for block in blocks])
            rows = [own[block.rows] for own, block in zip(values, blocks, strict=True)]
            pubs.append((template.circuit, np.vstack(rows)))
        return pubs

    def _by_pub(self) -> Iterator[list[JobBlock]]:
        for _, blocks in itertools.groupby(self.blocks, lambda block: block.circuit):
            yield list(blocks)

    def forget(self) -> None:
        """Makes it a job to be submitted again. Its id stays on record."""
        if self.job_id is not None:
            self.former_ids.append(self.job_id)
        self.job_id = None
        self.tag = None

    def take(self, results: Sequence[BitArray], num_bits: int) -> None:
        """Stores the sampler's readings for each pub.

        Raises:
            ValueError: They are not of this job's shape.
        """
        due = [((sum(block.size for block in blocks),), num_bits) for blocks in self._by_pub()]
        found = [(result.shape, result.num_bits) for result in results]
        if found != due or not all(result.num_shots for result in results):
            raise ValueError(
                f"it returned {list(results)} for {self.circuits} circuits of {num_bits} bits"
            )
        shots = min(result.num_shots for result in results)
        self.samples = np.concatenate([result.array[:, :shots] for result in results])

    def readings(self) -> Iterator[tuple[JobBlock, Array]]:
        """Each block with its samples, whose flips are undone and whose lowest byte is first."""
        if self.samples is None:
            return
        start = 0
        for block in self.blocks:
            flips = np.packbits(members(np.array(block.flips)), axis=1, bitorder="little")
            yield block, self.samples[start : start + block.size, :, ::-1] ^ flips[block.rows, None]
            start += block.size


def _quartet(plan: EstimatePlan, block: JobBlock) -> Quartet:
    basis = plan.bases[block.basis]
    return Quartet(
        state=block.state,
        basis=np.full_like(basis, Z) if block.fold == READOUT_FOLD else basis,
        seed=None if "gate_twirl" in plan.without else block.twirl,
        flips=np.array(block.flips, np.uint8),
    )


def spent(jobs: Sequence[Job]) -> int:
    """The shots that have come back."""
    return sum(job.samples[..., 0].size for job in jobs if job.samples is not None)


Block = JobBlock  # Old pickles of an Experiment use this name.
