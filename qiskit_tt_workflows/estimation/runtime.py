"""Submitting to IBM's service so that nothing is paid for twice or sent to a dead coupler.

Every function also takes a local sampler, for which it does the plain thing.
"""

import time
import uuid
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from qiskit.exceptions import QiskitError
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2

from qiskit_tt_mappers.devices.targets import error_of
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.progress import Progress

SERVICE_ERRORS = (QiskitError, OSError)
"""What IBM's client raises: its own errors derive from Qiskit's, and the network's from OSError."""

_JOBS_A_MINUTE = 5
"""IBM refuses more."""
_MINUTE = 61.0
"""Seconds, with one to spare for the difference between our clock and IBM's."""
_TOO_MANY_REQUESTS = 429
_RATE_LIMIT_WAITS = (15.0, 30.0, 60.0, 120.0)
"""The seconds before each new try after that answer. More outlast another process's jobs."""
_POLL_SECONDS = 5.0
"""Between two questions about a job's state. Less notices its end sooner."""

_recent_submissions: deque[float] = deque(maxlen=_JOBS_A_MINUTE)
"""When this process last submitted jobs. The limit is the account's, so all samplers share it."""


def backend_of(sampler: Any) -> BackendV2 | None:
    """The backend of a Runtime sampler, real or fake, or of Qiskit's ``BackendSamplerV2``."""
    backend = getattr(sampler, "backend", None)
    backend = backend() if callable(backend) else backend
    return backend if isinstance(backend, BackendV2) else None


def service_of(sampler: Any) -> Any:
    """The service that holds a sampler's jobs, or None if they exist only in this process."""
    backend = getattr(sampler, "backend", None)
    return getattr(backend() if callable(backend) else backend, "service", None)


def is_remote(sampler: Any) -> bool:
    """Whether a sampler's jobs go to IBM."""
    return backend_of(sampler) is not None and service_of(sampler) is not None


def new_tag() -> str:
    """A name for one submission, which no other job has."""
    return f"qiskit-tt-{uuid.uuid4().hex[:14]}"


def check_device(sampler: Any, gates: Iterable[tuple[str, Sequence[int]]]) -> None:
    """Refuses gates that the sampler's backend lacks or reports dead. IBM's is asked afresh.

    Args:
        sampler: If it has no backend, nothing is checked.
        gates: The name and the qubits of each.

    Raises:
        ValueError: Such a gate is among them.
        OSError: IBM's service did not answer.
    """
    backend = backend_of(sampler)
    if backend is None:
        return
    target = backend.target
    if is_remote(sampler):
        with _as_os_error(f"the state of {backend.name} could not be read"):
            backend.properties(refresh=True)
            target = backend.target_history()
    for name, qubits in sorted({(name, tuple(qubits)) for name, qubits in gates}):
        is_supported = target.instruction_supported(name, qubits)
        if not is_supported or error_of(target[name].get(qubits)) >= 1:
            raise ValueError(
                f"{backend.name} has no working {name} on the qubits {qubits} now, so nothing was "
                "submitted. Compile again for the device as it is, or wait until it is repaired."
            )


def submit(
    sampler: BaseSamplerV2,
    pubs: list[Any],
    *,
    shots: int,
    tag: str | None = None,
    progress: bool | None = None,
) -> Any:
    """One job. On IBM's service it is paced, tried again after a 429, and never sent twice.

    Args:
        sampler: Any Sampler.
        pubs: The job's circuits.
        shots: For each of them.
        tag: From ``new_tag``. Save it first, and ``find_by_tag`` finds the job after any crash.
        progress: Show the waits. By default, in a terminal or notebook.

    Returns:
        The sampler's job.

    Raises:
        OSError: IBM refused the job, or it is not known whether it arrived.
    """
    if not is_remote(sampler):
        return sampler.run(pubs, shots=shots)
    tag = tag or new_tag()
    waits = iter(_RATE_LIMIT_WAITS)
    while True:
        _keep_pace(progress)
        try:
            with Progress("Uploading a job", shown=progress), _tagged(sampler, tag):
                return sampler.run(pubs, shots=shots)
        except SERVICE_ERRORS as error:
            wait = next(waits, None) if _status_code(error) == _TOO_MANY_REQUESTS else None
            if wait is not None:
                _pause("IBM asks for fewer requests", wait, progress)
                continue
            # The job may have arrived although its answer was lost.
            arrived = find_by_tag(service_of(sampler), tag)
            if arrived is None:
                raise OSError(_message(error)) from error
            return arrived


def find_by_tag(service: Any, tag: str) -> Any:
    """The job with this tag, or None if the service says that there is none.

    Raises:
        OSError: The service did not answer.
    """
    with _as_os_error(f"it is not known whether the job tagged {tag} arrived"):
        found = service.jobs(job_tags=[tag], limit=1)
    return found[0] if found else None


def is_not_found(error: BaseException) -> bool:
    """Whether an error of ``service.job`` says that no such job exists, and not that it failed."""
    if not type(error).__module__.startswith("qiskit_ibm_runtime"):
        return False
    exceptions = require("qiskit_ibm_runtime.exceptions", "An IBM device")
    return isinstance(error, exceptions.RuntimeJobNotFound)


def state_of(job: Any) -> str:
    """Such as ``"QUEUED"``, ``"DONE"``, ``"ERROR"`` or ``"CANCELLED"``, for any sampler's job."""
    status = job.status()
    return str(getattr(status, "name", status))


def wait_for(job: Any, step: Progress) -> Any:
    """A job's result. While one of IBM's waits, its state is shown in the step."""
    if hasattr(job, "wait_for_final_state"):
        while not job.in_final_state():
            step.advance(0, note=f"job {job.job_id()} is {state_of(job).lower()}")
            time.sleep(_POLL_SECONDS)
    return job.result()


def remaining_seconds(service: Any) -> float | None:
    """The device time that the account has left, or None if it has no limit.

    Raises:
        OSError: The service did not answer.
    """
    with _as_os_error("the account's remaining time could not be read"):
        return service.usage().get("usage_remaining_seconds")


def _keep_pace(progress: bool | None) -> None:
    if len(_recent_submissions) == _JOBS_A_MINUTE:
        wait = _recent_submissions[0] + _MINUTE - time.monotonic()
        if wait > 0:
            _pause(f"IBM takes {_JOBS_A_MINUTE} jobs a minute", wait, progress)
    _recent_submissions.append(time.monotonic())


def _pause(reason: str, seconds: float, progress: bool | None) -> None:
    with Progress(f"{reason}, so waiting {seconds:.0f} s", shown=progress):
        time.sleep(seconds)


@contextmanager
def _tagged(sampler: Any, tag: str) -> Iterator[None]:
    """Inside, the sampler's jobs carry the tag besides the caller's own."""
    environment = sampler.options.environment
    own_tags = environment.job_tags
    environment.job_tags = [*(own_tags or ()), tag]
    try:
        yield
    finally:
        environment.job_tags = own_tags


def _status_code(error: BaseException | None) -> int | None:
    """The HTTP status behind an error. The client wraps the error that holds it."""
    while error is not None and not hasattr(error, "status_code"):
        error = error.__context__
    return getattr(error, "status_code", None)


def _message(error: BaseException) -> str:
    return str(getattr(error, "message", error)) or type(error).__name__


@contextmanager
def _as_os_error(consequence: str) -> Iterator[None]:
    try:
        yield
    except SERVICE_ERRORS as error:
        raise OSError(f"{consequence}: {_message(error)}") from error
