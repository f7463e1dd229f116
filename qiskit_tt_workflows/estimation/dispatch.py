"""Submitting an estimate's jobs and waiting for them, so that no id and no shot is lost."""

from collections.abc import Callable
from typing import Any

from qiskit.primitives import BaseSamplerV2, StatevectorSampler
from qiskit.providers import BackendV2

from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.estimation import runtime
from qiskit_tt_workflows.estimation.jobs import Job
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.simulation.sampler import NoisySampler

_JOB_ERRORS = (*runtime.SERVICE_ERRORS, RuntimeError, ValueError, LookupError)
"""What another library's job or service raises when a job failed or cannot be had."""
_FAILED_STATES = ("ERROR", "CANCELLED")

Failures = dict[int, str]
"""What went wrong, in words, by a job's place in the list."""


class Dispatch:
    """Brings a list of jobs to their results, and updates them in place.

    Args:
        plan: What the jobs run.
        jobs: In any state.
        handles: The sampler's own jobs that this process holds, by their place in ``jobs``.
        store: Called before anything is submitted, and after each new id or result.
        sampler: For the jobs that are still to be submitted.
        service: For those of another process. By default, that of the sampler's backend.
        progress: As for ``Progress``.

    Raises:
        TypeError: The sampler is of another kind.
    """

    def __init__(
        self,
        plan: EstimatePlan,
        jobs: list[Job],
        handles: dict[int, Any],
        *,
        store: Callable[[], None],
        sampler: BaseSamplerV2 | None,
        service: Any,
        progress: bool | None,
    ) -> None:
        if sampler is not None and (isinstance(sampler, BackendV2) or not hasattr(sampler, "run")):
            raise TypeError(f"sampler must be a BaseSamplerV2, not {type(sampler).__name__}.")
        self._plan = plan
        self._jobs = jobs
        self._handles = handles
        self._store = store
        self._sampler = sampler
        self._service = runtime.service_of(sampler) if service is None else service
        self._progress = progress

    def find_unanswered(self) -> Failures:
        """Looks for each job that was sent to IBM, but whose id never came back."""
        for k, job in enumerate(self._jobs):
            if not job.is_waiting or job.tag is None:
                continue
            if self._service is None:
                return {k: "may have reached IBM, and no service can look for it"}
            try:
                found = runtime.find_by_tag(self._service, job.tag)
            except OSError as error:
                return {k: f"was not sent again, since {error}"}
            if found is not None:
                self._handles[k] = found
                job.job_id = str(found.job_id())
                self._store()
        return {}

    def forget_lost(self) -> bool:
        """Makes each job that is known to be lost one to submit again. Returns whether any was."""
        lost = [k for k, job in enumerate(self._jobs) if _is_open(job) and self._is_lost(k)]
        for k in lost:
            self._jobs[k].forget()
            self._handles.pop(k, None)
        return bool(lost)

    def _is_lost(self, k: int) -> bool:
        """Only a failed state or "no such job" counts. A job that cannot be asked may be alive."""
        if k not in self._handles and self._service is None:
            # A simulation ends with its process, and repeating it costs nothing.
            return self._jobs[k].tag is None and _is_simulator(self._sampler)
        try:
            return runtime.state_of(self._handle(k)) in _FAILED_STATES
        except _JOB_ERRORS as error:
            return runtime.is_not_found(error)

    def _handle(self, k: int) -> Any:
        if k not in self._handles:
            self._handles[k] = self._service.job(self._jobs[k].job_id)
        return self._handles[k]

    def submit(self) -> Failures:
        """Submits the jobs that wait, up to the first that is refused.

        Raises:
            ValueError: There is no sampler, or the device lacks a gate or reports it dead.
        """
        if failures := self.find_unanswered():
            return failures
        waiting = [k for k, job in enumerate(self._jobs) if job.is_waiting]
        if not waiting:
            return {}
        if self._sampler is None:
            raise ValueError("some jobs are still to be submitted. Give a sampler for the device.")
        runtime.check_device(self._sampler, self._plan.instructions)
        self._store()
        with Progress("Submitting jobs", total=len(waiting), shown=self._progress) as step:
            for k in waiting:
                if cause := self._submit_one(k, self._sampler):
                    return {k: cause}
                step.advance()
        return {}

    def _submit_one(self, k: int, sampler: BaseSamplerV2) -> str | None:
        """Returns why it was refused, if it was."""
        job = self._jobs[k]
        pubs = job.pubs(self._plan)
        is_remote = runtime.is_remote(sampler)
        if is_remote and job.tag is None:
            job.tag = runtime.new_tag()
            self._store()
        try:
            handle = runtime.submit(
                sampler, pubs, shots=job.shots, tag=job.tag, progress=self._progress
            )
        except _JOB_ERRORS as error:
            if not is_remote and not any(other.job_id for other in self._jobs):
                raise  # Nothing has been spent, so the sampler's own error says it best.
            return f"was refused: {error}"
        self._handles[k] = handle
        job.job_id = str(handle.job_id()) if hasattr(handle, "job_id") else "unnamed"
        if isinstance(sampler, NoisySampler):
            self._fetch(k, Progress("", shown=False))  # It is done, and would die with the process.
        self._store()
        return None

    def collect(self) -> Failures:
        """Waits for each job that was submitted, and stores its shots."""
        failures = {}
        open_jobs = [k for k, job in enumerate(self._jobs) if _is_open(job)]
        with Progress("Waiting for jobs", total=len(open_jobs), shown=self._progress) as step:
            for k in open_jobs:
                if cause := self._fetch(k, step):
                    failures[k] = cause
                else:
                    self._store()
                step.advance()
        return failures

    def _fetch(self, k: int, step: Progress) -> str | None:
        """Returns what went wrong, if anything did."""
        if k not in self._handles and self._service is None:
            return "was submitted by another process, and no service can find it"
        try:
            results = runtime.wait_for(self._handle(k), step)
        except _JOB_ERRORS as error:
            cause = str(getattr(error, "message", error)) or type(error).__name__
            if self._is_lost(k):
                return f"failed: {cause}"
            return f"may be alive, but could not be fetched: {cause}"
        try:
            self._jobs[k].take(
                [result.data.meas for result in results or ()], len(self._plan.qubits)
            )
        except ValueError as error:
            return f"failed: {error}"
        del self._handles[k]
        return None

    def describe(self, failures: Failures) -> str:
        """The failures as one sentence."""
        return "; ".join(
            f"job {self._jobs[k].job_id or f'number {k + 1}'} {cause.rstrip('.')}"
            for k, cause in failures.items()
        )


def _is_open(job: Job) -> bool:
    """Whether it was submitted, and its shots are still needed."""
    return job.job_id is not None and job.samples is None and not job.pilot


def _is_simulator(sampler: Any) -> bool:
    if isinstance(sampler, NoisySampler | StatevectorSampler):
        return True
    modules = (type(sampler).__module__, type(runtime.backend_of(sampler)).__module__)
    return any("qiskit_aer" in module or "fake_provider" in module for module in modules)
