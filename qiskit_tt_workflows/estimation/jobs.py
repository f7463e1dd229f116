"""Jobs: which circuits run, with how many shots, and what came back."""

import base64
import math
import zlib
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import BitArray

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.planning.plan import Plan
from qiskit_tt_workflows.estimation.planning.template import QUARTET, members

MAX_EXECUTIONS = 10_000_000
"""IBM Runtime's limit on circuits × shots in one Sampler job."""
MAX_INSTRUCTIONS = 26_800_000
"""Its limit on control instructions for one qubit in one job."""
_INSTRUCTIONS = {"rz": 1, "sx": 2, "x": 2, "measure": 10}
_TWO_QUBIT_INSTRUCTIONS, _START_INSTRUCTIONS = 5, 50
MAX_VALUES = 4_000_000
"""Parameter values in one job. More make fewer jobs, and uploads beyond 32 MB."""


class Block(NamedTuple):
    """One state in one basis, as a whole quartet of frames or as one member of it.

    Attributes:
        state: A row of the plan's angles.
        basis: A row of its bases.
        frame: The seed of the gates' frames.
        member: The one member that runs, or −1 for all.
        flips: The mask of each reading.
    """

    state: int
    basis: int
    frame: int
    member: int
    flips: tuple[int, ...]

    @property
    def rows(self) -> slice:
        """The members that run."""
        return slice(0, QUARTET) if self.member < 0 else slice(self.member, self.member + 1)

    @property
    def size(self) -> int:
        """The number of circuits."""
        return QUARTET if self.member < 0 else 1


@dataclass
class Job:
    """One pub. Runtime asks that all circuits of a job have the same shots.

    Attributes:
        blocks: Its circuits.
        shots: For each circuit.
        pilot: Whether it only serves to share out the other jobs' shots.
        job_id: Once it was submitted.
        samples: Once it has finished: ``BitArray.array``, by circuit, shot and byte.
        former_ids: Those of its earlier submissions, which failed or were lost.
    """

    blocks: list[Block]
    shots: int
    pilot: bool = False
    job_id: str | None = None
    samples: Array | None = None
    former_ids: list[str] = field(default_factory=list)

    @property
    def circuits(self) -> int:
        """The number of circuits."""
        return sum(block.size for block in self.blocks)

    def pub(self, plan: Plan) -> tuple[QuantumCircuit, Array]:
        """The circuit, and a row of parameter values for each run of it."""
        template, twirl = plan.template, "gate_twirl" not in plan.without
        frames = {
            seed: template.frame(np.random.default_rng(seed) if twirl else None)
            for seed in {block.frame for block in self.blocks}
        }
        rows = [
            template.rows(
                plan.angles[b.state], plan.bases[b.basis], frames[b.frame], np.array(b.flips)
            )[b.rows]
            for b in self.blocks
        ]
        return template.circuit, np.vstack(rows)

    def forget(self) -> None:
        """Makes it a job to be submitted again. Its id stays on record."""
        self.former_ids += [self.job_id] if self.job_id else []
        self.job_id = None

    def take(self, result: BitArray, num_bits: int) -> None:
        """Stores the sampler's result, if it is of this job's shape."""
        if (result.shape, result.num_bits) != ((self.circuits,), num_bits) or not result.num_shots:
            raise ValueError(
                f"it returned {result} for {self.circuits} circuits of {num_bits} bits"
            )
        self.samples = np.ascontiguousarray(result.array)

    def readings(self) -> list[Array]:
        """For each block, its samples with the flips undone and the lowest byte first."""
        assert self.samples is not None
        starts = np.cumsum([0, *(block.size for block in self.blocks)])
        return [
            self.samples[start : start + block.size, :, ::-1]
            ^ np.packbits(members(np.array(block.flips)), axis=1, bitorder="little")[
                block.rows, None
            ]
            for block, start in zip(self.blocks, starts, strict=False)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The job as JSON's types."""
        data = {"blocks": self.blocks, "shots": self.shots, "pilot": self.pilot, "id": self.job_id}
        data["former_ids"] = self.former_ids
        if self.samples is None:
            return data
        packed = base64.b64encode(zlib.compress(self.samples.tobytes(), 1)).decode()
        return data | {"returned": self.samples.shape[1], "samples": packed}

    @classmethod
    def from_dict(cls, data: dict[str, Any], plan: Plan) -> "Job":
        """The inverse of ``to_dict``."""
        blocks = [
            Block(int(state), int(basis), int(frame), int(member), tuple(map(int, flips)))
            for state, basis, frame, member, flips in data["blocks"]
        ]
        for block in blocks:
            known = 0 <= block.state < len(plan.angles) and 0 <= block.basis < len(plan.bases)
            if not known or block.member >= QUARTET or len(block.flips) != len(plan.qubits):
                raise ValueError("a job does not fit the plan.")
        job = cls(blocks, int(data["shots"]), bool(data["pilot"]), data["id"])
        job.former_ids = list(map(str, data["former_ids"]))
        if "samples" in data:
            shape = (job.circuits, int(data["returned"]), (len(plan.qubits) + 7) // 8)
            if not 0 < shape[0] * shape[1] <= 2 * MAX_EXECUTIONS:
                raise ValueError("a job has more shots than a job can have.")
            stream, size = zlib.decompressobj(), math.prod(shape)
            try:
                content = stream.decompress(base64.b64decode(data["samples"]), size + 1)
            except zlib.error as error:
                raise ValueError(f"its samples cannot be unpacked: {error}") from error
            if not stream.eof or len(content) != size:
                raise ValueError("a job's samples are incomplete.")
            job.samples = np.frombuffer(content, np.uint8).reshape(shape)
        return job


def most_circuits(circuit: QuantumCircuit) -> int:
    """How many runs of the circuit, at different angles, fit in one job."""
    load: Counter[Any] = Counter()
    for gate in circuit.data:
        load.update(
            dict.fromkeys(gate.qubits, _INSTRUCTIONS.get(gate.name, _TWO_QUBIT_INSTRUCTIONS))
        )
    instructions = max(load.values()) + _START_INSTRUCTIONS
    return min(MAX_INSTRUCTIONS // instructions, MAX_VALUES // circuit.num_parameters)
