"""Submitting jobs and waiting for them, so that no id and no shot is lost on the way."""

from collections.abc import Callable
from typing import Any

from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from tqdm.auto import tqdm

from qiskit_tt_workflows.estimation.jobs import Job
from qiskit_tt_workflows.estimation.planning.plan import Plan


def spent(jobs: list[Job]) -> int:
    """The shots that have come back."""
    return sum(job.samples[..., 0].size for job in jobs if job.samples is not None)


class Dispatch:
    """Brings a list of jobs to their results, and updates them in place.

    Args:
        plan: What the jobs run.
        jobs: In any state.
        handles: The sampler's own jobs that this process holds, by their place in ``jobs``.
        store: Called before anything is submitted, and after each new id or result.
        sampler: For the jobs that have no id.
        service: For those that have an id and no handle. By default, that of the sampler's backend.

    Raises:
        TypeError: The sampler is of another kind.
    """

    def __init__(
        self,
        plan: Plan,
        jobs: list[Job],
        handles: dict[int, Any],
        store: Callable[[], None],
        sampler: BaseSamplerV2 | None,
        service: Any,
    ) -> None:
        if sampler is not None and (isinstance(sampler, BackendV2) or not hasattr(sampler, "run")):
            raise TypeError(f"sampler must be a BaseSamplerV2, not {type(sampler).__name__}.")
        if service is None and callable(backend := getattr(sampler, "backend", None)):
            service = getattr(backend(), "service", None)
        self._plan, self._jobs, self._handles = plan, jobs, handles
        self._store, self._sampler, self._service = store, sampler, service

    def complete(self, bar: tqdm, *, retry: bool) -> str:
        """Submits and collects every job. Returns what went wrong with any, in words.

        Raises:
            ValueError: A job has to be submitted, and there is no sampler.
        """
        failures = self._submit() | self._collect(bar)
        if failures and retry:
            self._check_sampler()
            for k in filter(self._is_dead, failures):
                self._jobs[k].forget()
                self._handles.pop(k, None)
            failures = self._submit() | self._collect(bar)
        return "; ".join(
            f"job {self._jobs[k].job_id or f'number {k + 1}'} {cause.rstrip('.')}"
            for k, cause in failures.items()
        )

    def _is_dead(self, k: int) -> bool:
        """False if the job says that it is still to finish, or has: then only the fetch failed."""
        try:
            status = self._handles[k].status()
        except Exception:  # A job that cannot even be asked counts as lost.
            return True
        return getattr(status, "name", status) in ("ERROR", "CANCELLED")

    def _check_sampler(self) -> BaseSamplerV2:
        if self._sampler is None:
            raise ValueError("some jobs are still to be submitted. Give a sampler for the device.")
        return self._sampler

    def _submit(self) -> dict[int, str]:
        waiting = [k for k, job in enumerate(self._jobs) if job.job_id is None]
        if waiting:
            self._store()
        for k in waiting:
            job, sampler = self._jobs[k], self._check_sampler()
            try:
                self._handles[k] = handle = sampler.run([job.pub(self._plan)], shots=job.shots)
            except Exception as error:  # Samplers' errors share no base.
                if not any(other.job_id for other in self._jobs):
                    raise
                return {k: f"was refused: {error}"}
            job.job_id = str(handle.job_id()) if hasattr(handle, "job_id") else "unnamed"
            self._store()
        return {}

    def _collect(self, bar: tqdm) -> dict[int, str]:
        failures = {}
        for k, job in enumerate(self._jobs):
            bar.update(spent(self._jobs) - bar.n)
            if job.samples is not None or job.job_id is None:
                continue
            bar.set_description(f"Job {job.job_id}")
            if k not in self._handles and self._service is None:
                failures[k] = "was submitted by another process, and no service can find it"
                continue
            try:
                if k not in self._handles:
                    self._handles[k] = self._service.job(job.job_id)
                job.take(self._handles[k].result()[0].data.meas, len(self._plan.qubits))
            except Exception as error:  # Nor do the errors of jobs and services.
                failures[k] = f"failed: {str(error) or type(error).__name__}"
            else:
                self._handles.pop(k, None)
                self._store()
        return failures
