"""From a planned estimate to its result: the cost, the prompt, the jobs and the saved file."""

import sys
import warnings
from pathlib import Path
from typing import Any

import click

from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows import Experiment, JobError, NoisySampler, Outlook
from qiskit_tt_workflows.estimation import runtime
from qiskit_tt_workflows.estimation.simulation import sizes
from qiskit_tt_workflows.estimation.waiting import in_words

_WHERE = {
    "real": "on {device}",
    "reported": "simulated with the noise that {device} reports",
    "typical": "simulated on {device} with a Heron's typical noise",
}
_PATIENCE_SECONDS = 120.0
"""In a longer simulation, shots share their histories. More keeps them independent more often."""
_QUICK_QUBITS = 8
"""A simulation of no more qubits is not forecast, since that would take a good part of its time."""


def is_real(device_name: str) -> bool:
    """Whether a ``--device`` is IBM's hardware."""
    return device_name.strip().lower().startswith("ibm_")


def save_path(device_name: str, given: Path | None, stem: str, *, dry_run: bool) -> Path | None:
    """The file for a new estimate. Hardware always gets one, and no run's file is overwritten."""
    path = given
    if path is None and is_real(device_name):
        path = Path(f"{stem}.estimate.json")
    if path is not None and path.exists() and not dry_run:
        raise click.UsageError(
            f"{path} exists, and may hold shots that were paid for. Run qiskit-tt finish {path}, "
            "or choose another file with --save."
        )
    return path


def left_out(device_name: str) -> tuple[str, ...]:
    """The ``without`` of an experiment. The simulator has no idle noise for decoupling to undo."""
    return () if is_real(device_name) else ("decoupling",)


def run_metadata(device_name: str, device: Device, seed: int | None) -> dict[str, Any]:
    """What ``complete`` and ``finish`` need in an experiment's metadata."""
    if is_real(device_name):
        noise = "real"
    else:
        noise = "reported" if NoisySampler(device).calibrated else "typical"
    return {"device": device_name, "noise": noise, "seed": seed}


def where(metadata: dict[str, Any]) -> str:
    """The device, and whether it was simulated."""
    return _WHERE[metadata["noise"]].format(**metadata)


def cost_line(outlook: Outlook) -> str:
    """What is about to be submitted."""
    jobs = "1 job" if outlook.jobs == 1 else f"{outlook.jobs} jobs"
    return (
        f"{outlook.shots:,} shots in {outlook.circuits:,} circuits and {jobs}: about "
        f"{in_words(outlook.device_seconds)} on an IBM device."
    )


def complete(
    experiment: Experiment,
    device: Any,
    save: Path | None,
    *,
    yes: bool,
    batch: bool,
    retry: bool = False,
) -> Any:
    """Runs what remains, and returns what ``Experiment.run`` does.

    Args:
        experiment: With ``run_metadata`` in its metadata.
        device: None if every job is back.
        save: The estimate's file.
        yes: Submit to hardware without asking.
        batch: Submit to hardware as a batch.
        retry: Submit again the jobs that failed or do not exist.

    Raises:
        OSError: A job was refused or failed.
        ValueError: A simulation would take too long, or a gate is dead.
    """
    try:
        if device is None:
            return experiment.run()
        if experiment.metadata["noise"] != "real":
            return _simulate(experiment, device, save)
        assert save is not None  # ``save_path`` gives hardware a file.
        experiment.recover(device.service, retry=retry)
        if experiment.forecast():
            _submit(experiment, device, save, yes=yes, batch=batch)
        click.echo(f"You can stop waiting, and go on with qiskit-tt finish {save}", err=True)
        return experiment.run(save=save, service=device.service)
    except JobError as error:
        raise OSError(f"{error} The command is qiskit-tt finish {save} --retry.") from error


def _simulate(experiment: Experiment, device: Device, save: Path | None) -> Any:
    outlook = experiment.outlook(device)
    shots_per_history = 1
    if outlook.jobs:
        click.echo(cost_line(outlook), err=True)
    if outlook.jobs and len(experiment.plan.qubits) > _QUICK_QUBITS:
        shots_per_history = _plan_simulation(experiment, device, outlook.shots)
    seed = experiment.metadata["seed"]
    sampler = NoisySampler(device, seed=seed, shots_per_history=shots_per_history)
    # A simulation costs nothing, so one that died with its process is just repeated.
    return experiment.run(sampler, save=save, retry=True)


def _plan_simulation(experiment: Experiment, device: Device, shots: int) -> int:
    """Says how long it will take, and returns the fewest shots per history that make it quick.

    Raises:
        ValueError: It would take too long even so.
    """
    forecasts: dict[int, float] = {}
    with Progress("Forecasting the simulation"):
        pubs = [(job.pubs(experiment.plan), job.shots) for job in experiment.forecast()]
        for sharing in (1, 4, sizes.MOST_SHOTS_PER_HISTORY):
            sampler = NoisySampler(device, shots_per_history=sharing)
            forecasts[sharing] = sum(sampler.forecast(own, shots=each) for own, each in pubs)
            if forecasts[sharing] <= _PATIENCE_SECONDS:
                break
    sharing = min(forecasts, key=forecasts.__getitem__)
    if forecasts[sharing] > sizes.MAX_SECONDS:
        raise ValueError(sizes.refusal(len(experiment.plan.qubits), shots, forecasts[sharing]))
    click.echo(f"Simulating them here will take about {in_words(forecasts[sharing])}.", err=True)
    if sharing > 1:
        click.echo(
            f"To save time, {sharing} shots share each random history of the noise, so the errors "
            "are somewhat wider than a device's would be.",
            err=True,
        )
    return sharing


def _submit(experiment: Experiment, backend: Any, save: Path, *, yes: bool, batch: bool) -> None:
    """Checks the device, shows the cost, asks, and submits every job that waits."""
    client = require("qiskit_ibm_runtime", "An IBM device")
    runtime.check_device(client.SamplerV2(backend), experiment.plan.instructions)
    outlook = experiment.outlook(backend)
    click.echo(cost_line(outlook), err=True)
    if repeats := sum(bool(job.former_ids) for job in experiment.forecast()):
        click.echo(f"{repeats} of these jobs failed before, and would be paid for again.", err=True)
    click.echo(allowance_line(backend.service, outlook.device_seconds), err=True)
    if not yes:
        if not sys.stdin.isatty():
            raise click.UsageError("nothing was submitted. Add --yes to spend that device time.")
        click.confirm(f"Submit to {experiment.metadata['device']}?", abort=True, err=True)
    if not (batch and _submitted_as_batch(experiment, client, backend, save, outlook)):
        experiment.submit(client.SamplerV2(backend), save=save)


def allowance_line(service: Any, seconds: float) -> str:
    """Whether the account has this much device time left."""
    try:
        left = runtime.remaining_seconds(service)
    except OSError as error:
        return f"Note that {error}"
    if left is None:
        return "The account has no limit on device time."
    if seconds > left:
        return (
            f"That is more than the {in_words(left)} that the account has left, so some jobs would "
            "not run. Use fewer --shots."
        )
    return f"The account has {in_words(left)} left."


def _submitted_as_batch(
    experiment: Experiment, client: Any, backend: Any, save: Path, outlook: Outlook
) -> bool:
    """Submits all jobs into one batch and closes it, so that it never waits for this process.

    IBM fails a batch's queued jobs once its time is up: on the Open plan, after ten minutes. If the
    jobs would not fit, nothing is submitted.
    """
    try:
        with client.Batch(backend) as batch:
            lifetime = (batch.details() or {}).get("max_time")
            if lifetime and outlook.device_seconds > lifetime:
                warnings.warn(
                    f"a batch of this account ends after {in_words(lifetime)}, which is too soon. "
                    "The jobs are submitted one by one.",
                    stacklevel=1,
                )
                return False
            experiment.submit(client.SamplerV2(batch), save=save)
    except runtime.SERVICE_ERRORS as error:
        if experiment.forecast():
            raise OSError(f"IBM refused the batch: {error} Try without --batch.") from error
        # Only closing it failed. IBM closes an idle batch itself.
    return True
