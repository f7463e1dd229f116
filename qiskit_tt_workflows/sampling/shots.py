"""Taking shots of several circuits in few jobs, and losing none that were paid for."""

import json
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2, BitArray, StatevectorSampler

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.estimation import runtime
from qiskit_tt_workflows.estimation.experiment import JobError
from qiskit_tt_workflows.estimation.jobs import MAX_EXECUTIONS, MAX_INSTRUCTIONS
from transpiler_passes import CompiledAnsatz

_PUB_SHOTS = 100_000
"""Devices limit the shots of one pub, so a circuit with more is sent as several equal ones."""
_INSTRUCTIONS = {"rz": 1, "sx": 2, "x": 2, "measure": 10}
_TWO_QUBIT_INSTRUCTIONS, _START_INSTRUCTIONS = 5, 50


class _Pub(NamedTuple):
    owner: int
    """The index of the compiled circuit."""
    circuit: QuantumCircuit


def take(
    circuits: Sequence[CompiledAnsatz], sampler: Any, shots: int, *, progress: bool | None = None
) -> dict[int, BitArray]:
    """The readings of each circuit, by its index. One whose job failed is left out, with a warning.

    Args:
        circuits: They share the shots evenly.
        sampler: Any ``BaseSamplerV2``.
        shots: The most in all.
        progress: As for ``Progress``.

    Raises:
        JobError: No job gave any shot.
    """
    _check(circuits, sampler, shots)
    each = shots // len(circuits)
    pieces = 1 if isinstance(sampler, StatevectorSampler) else -(-each // _PUB_SHOTS)
    pub_shots = -(-each // pieces)  # Runtime wants the same number in all the pubs of a job.
    pubs = [_Pub(k, circuit.measured()) for k, circuit in enumerate(circuits)]
    jobs = _in_jobs([pub for pub in pubs for _ in range(pieces)], pub_shots)
    if len(circuits) > 1:
        sampler = _with_one_stream(sampler)
    readings: dict[int, list[BitArray]] = {}
    for pub, bits in _run(sampler, jobs, pub_shots, progress):
        readings.setdefault(pub.owner, []).append(bits)
    return {owner: _joined(parts, each) for owner, parts in readings.items()}


def _check(circuits: Sequence[CompiledAnsatz], sampler: Any, shots: int) -> None:
    if not isinstance(sampler, BaseSamplerV2):
        raise TypeError(
            f"expected a BaseSamplerV2, not {type(sampler).__name__}. Wrap a backend as "
            "SamplerV2(backend), and pass samples that were taken before as samples=."
        )
    if shots < len(circuits):
        raise ValueError(
            f"shots is the total, and {shots} are too few for {len(circuits)} circuits."
        )
    if any(circuit.circuit.parameters for circuit in circuits):
        raise ValueError("the circuit has unbound parameters. Pass compiled.with_angles(angles).")


def _with_one_stream(sampler: BaseSamplerV2) -> BaseSamplerV2:
    """Qiskit's sampler starts each pub anew from an integer seed, so all would draw alike."""
    if type(sampler) is StatevectorSampler and isinstance(sampler.seed, int | np.integer):
        return StatevectorSampler(seed=np.random.default_rng(sampler.seed))
    return sampler


def _in_jobs(pubs: Sequence[_Pub], shots: int) -> list[list[_Pub]]:
    """The pubs in order, with a new job wherever one would pass a limit of Runtime."""
    jobs: list[list[_Pub]] = [[]]
    instructions = 0
    for pub in pubs:
        own = _instructions(pub.circuit)
        is_full = (
            instructions + own > MAX_INSTRUCTIONS or (len(jobs[-1]) + 1) * shots > MAX_EXECUTIONS
        )
        if is_full and jobs[-1]:
            jobs.append([])
            instructions = 0
        jobs[-1].append(pub)
        instructions += own
    return jobs


def _instructions(circuit: QuantumCircuit) -> int:
    """The control instructions of the circuit's busiest qubit, as Runtime counts them."""
    load: Counter[Any] = Counter()
    for gate in circuit.data:
        for qubit in gate.qubits:
            load[qubit] += _INSTRUCTIONS.get(gate.name, _TWO_QUBIT_INSTRUCTIONS)
    return max(load.values()) + _START_INSTRUCTIONS


def _gates_of(circuits: Iterable[QuantumCircuit]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """The name and the qubits of each gate. A circuit that is sent many times is walked once."""
    for circuit in {id(circuit): circuit for circuit in circuits}.values():
        places = {qubit: k for k, qubit in enumerate(circuit.qubits)}
        for gate in circuit.data:
            if not gate.is_directive():
                yield gate.name, tuple(places[qubit] for qubit in gate.qubits)


def _run(
    sampler: BaseSamplerV2, jobs: Sequence[Sequence[_Pub]], shots: int, progress: bool | None
) -> list[tuple[_Pub, BitArray]]:
    """Sends all the jobs, so that they queue together, and then waits for each."""
    handles: list[Any] = []
    failures = []
    returned: list[tuple[_Pub, BitArray]] = []
    runtime.check_device(sampler, _gates_of(pub.circuit for job in jobs for pub in job))
    try:
        with Progress("Sampling", total=len(jobs), shown=progress) as step:
            for job in jobs:
                try:
                    circuits = [(pub.circuit, None, shots) for pub in job]
                    handles.append(
                        runtime.submit(sampler, circuits, shots=shots, progress=progress)
                    )
                except Exception as error:  # Samplers' errors share no base.
                    if not handles:
                        raise
                    failures.append(f"job number {len(handles) + 1} was refused: {error}")
                    break
            for job, handle in zip(jobs, handles, strict=False):
                step.advance(0, note=f"job {_name(handle)}")
                try:
                    readings = [result.data.meas for result in runtime.wait_for(handle, step)]
                except Exception as error:  # Nor do those of jobs and networks.
                    failures.append(f"job {_name(handle)} failed: {error!r}")
                else:
                    returned += zip(job, readings, strict=True)
                step.advance()
    except KeyboardInterrupt:
        if handles:
            warnings.warn(f"interrupted. {_way_back(handles)}", stacklevel=4)
        raise
    if failures and not returned:
        raise JobError(f"{'; '.join(failures)}. {_way_back(handles)}")
    if failures:
        warnings.warn(
            f"{'; '.join(failures)}. Only the other shots are used. {_way_back(handles)}",
            stacklevel=4,
        )
    return returned


def _name(handle: Any) -> str:
    return str(handle.job_id()) if hasattr(handle, "job_id") else "without an id"


def _way_back(handles: Sequence[Any]) -> str:
    return (
        "Jobs on a device go on without this process. To use their shots, call diagonalize with "
        "the same circuits and "
        f"samples=[service.job(name).result() for name in {list(map(_name, handles))}]."
    )


def _joined(parts: Sequence[BitArray], most: int) -> BitArray:
    """One circuit's readings, without the pubs that only copy the first."""
    first = parts[0].array
    varies = (first != first[0]).any()
    later = [part for part in parts[1:] if not (varies and np.array_equal(part.array, first))]
    if len(later) < len(parts) - 1:
        warnings.warn(
            "the sampler gave equal pubs the very same shots, as one with an integer seed may. "
            "The copies are left out. Seed it with a NumPy generator.",
            stacklevel=4,
        )
    joined = BitArray.concatenate_shots([parts[0], *later])
    return BitArray(joined.array[:most], joined.num_bits)


@contextmanager
def kept_on_failure(rows: Array) -> Iterator[None]:
    """If the block raises, these occupations go to a file, and to the exception's ``samples``."""
    try:
        yield
    except BaseException as error:  # Ctrl-C too. It is raised again.
        samples = BitArray.from_bool_array(rows, order="little")
        error.samples = samples  # type: ignore[attr-defined]
        try:
            with tempfile.NamedTemporaryFile(
                "w", prefix="qiskit-tt-shots-", suffix=".json", delete=False
            ) as file:
                json.dump(samples.get_counts(), file)
            place = f", and as counts in {file.name}"
        except OSError:
            place = ""
        warnings.warn(
            f"the decoded shots are kept in the exception's attribute samples{place}. Pass either "
            "to diagonalize as samples=, with no circuit.",
            stacklevel=4,
        )
        raise
