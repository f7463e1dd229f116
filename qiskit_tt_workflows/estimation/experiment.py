"""An estimate in progress: its plan, its jobs, and the file that lets another process finish it."""

import hashlib
import json
import os
import warnings
from collections.abc import Collection
from typing import Any

import numpy as np
from qiskit.primitives import BaseSamplerV2, BitArray
from tqdm.auto import tqdm

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.algebra.majoranas import check_operator
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.documents import Document, FilePath
from qiskit_tt_workflows.estimation import schedule
from qiskit_tt_workflows.estimation.dispatch import Dispatch, spent
from qiskit_tt_workflows.estimation.fit.correction import correct
from qiskit_tt_workflows.estimation.fit.readings import gather, real_occupations
from qiskit_tt_workflows.estimation.jobs import Job
from qiskit_tt_workflows.estimation.planning.plan import PARTS, Plan
from transpiler_passes.compiled import CompiledAnsatz

MAX_SAMPLE_BYTES = 400_000_000
"""Shots × bytes a shot. All are kept in memory, and in the saved file."""
MAX_GATES = 300_000
"""Beyond this, no signal is left on any device, and a single job would pass Runtime's limits."""


class JobError(RuntimeError):
    """A job failed or cannot be found.

    Args:
        message: Which job, and why.
        experiment: Also an attribute. It holds the other jobs' shots, and can be saved or rerun.
    """

    def __init__(self, message: str, experiment: "Experiment | None" = None) -> None:
        super().__init__(message)
        self.experiment = experiment


class Experiment:
    """What ``estimate`` runs, for those who want to see it first, or to finish it later.

    Args:
        compiled: With numbers for its angles.
        operator: A Hermitian fermionic operator, or a list or dict of them.
        shots: The most that is spent, over all circuits.
        seed: Fixes the twirls.
        without: Parts of the method to leave out, from ``PARTS``.

    Attributes:
        shots: As given.
        jobs: The pilot at first, and the other jobs once it has finished.
        metadata: Anything that JSON can hold. It is saved with the rest.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: An angle or a coefficient is symbolic, an operator is not Hermitian, or the
            shots are too few or too many.
    """

    def __init__(
        self,
        compiled: CompiledAnsatz,
        operator: Any,
        *,
        shots: int,
        seed: int | None = None,
        without: Collection[str] = (),
    ) -> None:
        _check_arguments(compiled, shots, without)
        self._seed, self.shots = int(Settings(seed).seed), int(shots)
        self._keys = list(operator) if isinstance(operator, dict) else None
        self._single = not isinstance(operator, list | tuple | dict)
        given = [operator] if self._single else list(operator.values() if self._keys else operator)
        operators = [check_operator(entry) for entry in given]
        if not operators:
            raise ValueError("there is no operator to estimate.")
        if any(entry.is_parameterized() for entry in operators):
            raise ValueError("an operator has symbolic coefficients. Use assign_parameters first.")
        self.plan = Plan.of(compiled, operators, without)
        least = schedule.least_shots(self.plan)
        most = MAX_SAMPLE_BYTES // ((len(self.plan.qubits) + 7) // 8)
        if shots < least:
            raise ValueError(
                f"{shots:,} shots are too few for {len(self.plan.bases)} bases and their twins. "
                f"Give at least {least:,}; an energy to a few mHa takes about a million."
            )
        if shots > most:
            raise ValueError(
                f"the limit on this many qubits is {most:,} shots, not {shots:,}. Average several "
                "estimates instead."
            )
        self.metadata: dict[str, Any] = {}
        self._handles: dict[int, Any] = {}
        self._model = schedule.model_spreads(self.plan)
        self.jobs = schedule.pilot_jobs(self.plan, self._model[1], self.shots, self._random(0))
        if not self.jobs:
            self.jobs = self._main_jobs()

    def __repr__(self) -> str:
        return (
            f"<Experiment of {len(self.plan.bases)} bases: {spent(self.jobs):,} of "
            f"{self.shots:,} shots have come back>"
        )

    def _random(self, stage: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, stage])

    def _main_jobs(self) -> list[Job]:
        pilots = [job for job in self.jobs if job.pilot]
        spreads = schedule.seen_spreads(self.plan, *self._model, pilots)
        left = self.shots - sum(job.circuits * job.shots for job in pilots)
        return schedule.main_jobs(self.plan, self._model[0], spreads, left, self._random(1))

    def forecast(self) -> list[Job]:
        """The jobs that are still to be submitted.

        Returns:
            Until the pilot has finished, the jobs after it are a guess. Their total is not.
        """
        later = self._main_jobs() if all(job.pilot for job in self.jobs) else []
        return [job for job in self.jobs + later if job.job_id is None and job.samples is None]

    def run(
        self,
        sampler: BaseSamplerV2 | None = None,
        *,
        save: FilePath | None = None,
        service: Any = None,
        retry: bool = False,
        progress: bool | None = None,
    ) -> Any:
        """Submits the jobs that remain, waits for all, and corrects their results.

        Args:
            sampler: It is needed only while some job has not been submitted.
            save: A file that is rewritten before anything is submitted, and as soon as each job
                has an id or a result.
            service: Finds the jobs that another process submitted, by ``service.job(id)``. By
                default, the service of the sampler's backend.
            retry: Submit again the jobs that failed or cannot be found. Only this can take the
                total beyond ``shots``.
            progress: Show a progress bar. By default, in a terminal or notebook.

        Returns:
            An ``Estimate``, or a list or dict of them, as the operator was given.

        Raises:
            JobError: A job failed or cannot be found. It is raised once the others are stored.
            ValueError: Jobs remain, and there is no sampler.
        """
        store = (lambda: None) if save is None else (lambda: self.save(save))
        place = "this error's experiment" if save is None else os.fspath(save)
        dispatch = Dispatch(self.plan, self.jobs, self._handles, store, sampler, service)
        hidden = None if progress is None else not progress
        with tqdm(
            total=self.shots, unit="shot", unit_scale=True, leave=False, disable=hidden
        ) as bar:
            while True:
                if causes := dispatch.complete(bar, retry=retry):
                    raise JobError(
                        f"{causes}. The other jobs and their shots are kept in {place}. Finish it "
                        "from there, with retry to submit such jobs again.",
                        self,
                    )
                if not all(job.pilot for job in self.jobs):
                    return self._result()
                self.jobs += self._main_jobs()

    def _result(self) -> Any:
        cells = gather(self.plan, (job for job in self.jobs if not job.pilot))
        results = correct(self.plan, cells, spent(self.jobs))
        if doubt := results[0].warning:
            warnings.warn(doubt, stacklevel=4)
        if self._keys is not None:
            return dict(zip(self._keys, results, strict=True))
        return results[0] if self._single else results

    def occupations(self, limit: int = 100_000) -> BitArray:
        """The real circuit's readings of occupations, for ``diagonalize`` at no further shots.

        Args:
            limit: The most shots to return. They are taken evenly from all.

        Returns:
            The shots as they came, faulty ones included. Bit j is mode j.

        Raises:
            ValueError: No job has finished, or the mapping does not preserve Fock states.
        """
        rows = real_occupations(self.plan, self.jobs, limit)
        return BitArray.from_bool_array(rows, order="little")

    def save(self, path: FilePath) -> None:
        """Writes the plan, the jobs' ids and their shots as versioned JSON, atomically.

        Args:
            path: The file.

        Raises:
            ValueError: The operators came in a dict whose keys are not strings or integers.
        """
        if not all(isinstance(key, str | int) for key in self._keys or ()):
            raise ValueError("to be saved, the operators' keys must be strings or integers.")
        body = {
            "shots": self.shots,
            "seed": str(self._seed),
            "single": self._single,
            "keys": self._keys,
            "metadata": self.metadata,
            "plan": self.plan.to_dict(),
            "jobs": [job.to_dict() for job in self.jobs],
        }
        documents.save(path, documents.stamp("estimate", {**body, "digest": _digest(body)}))

    @classmethod
    def load(cls, path: FilePath) -> "Experiment":
        """Reads what ``save`` wrote. It needs neither the circuit's file nor an account.

        Args:
            path: The file.

        Returns:
            The experiment, with the results that had come back.

        Raises:
            ValueError: The file is damaged, or is of another kind.
        """
        return documents.load(path, "estimate", cls._restore)

    @classmethod
    def _restore(cls, document: Document) -> "Experiment":
        if document["digest"] != _digest(document):
            raise ValueError("its content does not match its digest.")
        self = cls.__new__(cls)
        self.shots, self._seed = int(document["shots"]), int(document["seed"])
        self._single, self._keys = bool(document["single"]), document["keys"]
        self.metadata, self._handles = dict(document["metadata"]), {}
        self.plan = Plan.from_dict(document["plan"])
        self.jobs = [Job.from_dict(job, self.plan) for job in document["jobs"]]
        self._model = schedule.model_spreads(self.plan)
        return self


def _digest(body: Document) -> str:
    """Of all that the result depends on. The jobs' ids are left out, so that one can be mended."""
    jobs = [{**job, "id": None} for job in body["jobs"]]
    parts = [*(body[key] for key in ("shots", "seed", "single", "keys", "metadata", "plan")), jobs]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _check_arguments(compiled: CompiledAnsatz, shots: int, without: Collection[str]) -> None:
    if not isinstance(compiled, CompiledAnsatz):
        raise TypeError(f"expected a CompiledAnsatz, not {type(compiled).__name__}.")
    if free := compiled.ansatz.parameters:
        raise ValueError(
            f"the ansatz has {len(free)} unbound parameters, such as {free[0]}. Bind its symbolic "
            "angles with compiled.with_angles(values)."
        )
    if isinstance(shots, bool) or not isinstance(shots, int | np.integer):
        raise TypeError(f"shots must be an integer, not {shots!r}.")
    if isinstance(without, str) or set(without) - set(PARTS):
        raise ValueError(f"without must list some of {PARTS}, not {without!r}.")
    if len(compiled.circuit.data) > MAX_GATES:
        raise ValueError(
            f"the circuit has {len(compiled.circuit.data):,} gates, but the limit is "
            f"{MAX_GATES:,}. Use fewer steps or excitations."
        )
