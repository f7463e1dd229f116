"""The entry points: an estimate from start to end, and finishing one that was saved."""

import os
from collections.abc import Collection
from typing import Any

from qiskit.primitives import BaseSamplerV2

from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import FilePath
from qiskit_tt_workflows.estimation import runtime
from qiskit_tt_workflows.estimation.experiment import Experiment
from qiskit_tt_workflows.estimation.simulation.sampler import NoisySampler


def estimate(
    compiled: Any,
    operator: Any = None,
    sampler: BaseSamplerV2 | None = None,
    *,
    shots: int,
    seed: int | None = None,
    save: FilePath | None = None,
    progress: bool | None = None,
    without: Collection[str] = (),
    device: Device | None = None,
) -> Any:
    """Measures ⟨ψ|operator|ψ⟩ on a device, corrected for its noise.

    A molecule's gates also run at other angles, where the result is known, and these twins
    calibrate the noise. A time evolution also runs with its noise amplified, and is extrapolated to
    none. It warns if the noise left little or no signal.

    Args:
        compiled: A compiled circuit with numbers for its angles; or the list that ``at_times``
            gives, which shares one calibration and its jobs; or a ``CompiledMolecule``.
        operator: A Hermitian fermionic operator. A list or dict of them shares the shots. For a
            ``CompiledMolecule`` it is by default the total energy, with all constants.
        sampler: For the device that the circuit was compiled for. If the operator is left out, it
            may be the second argument.
        shots: The most that is spent, over all circuits and times, the calibration included.
        seed: Fixes the twirls. The sampler has its own.
        save: A new file for the plan, the jobs' ids and their shots, for ``finish_estimate``.
        progress: Show a progress bar. By default, in a terminal or notebook.
        without: Parts of the method to leave out: ``"shift"``, ``"gate_twirl"``,
            ``"readout_twirl"``, ``"post_selection"``, ``"probes"``, ``"folding"`` or
            ``"decoupling"``. ``"overlap"`` and ``"pilot"`` are accepted, and change nothing.
        device: Its errors choose the folds, and its durations time the dynamical decoupling. By
            default it is the sampler's, and a simulator with no idle noise gets no decoupling.

    Returns:
        An ``Estimate``, or a list or dict of them, as the operator was given. For a list of
        circuits, a list of those: ``rows[time][operator]``. No constant is added to an operator.

    Raises:
        TypeError: An argument is missing or of the wrong kind.
        ValueError: An angle or a coefficient is symbolic; an operator is not Hermitian, or is in
            other orbitals or another spin order than the circuit; the shots are too few; or the
            device reports one of the circuit's gates dead.
        FileExistsError: ``save`` exists, and may hold shots that were paid for.
        JobError: A job failed. The other jobs' shots are kept.
    """
    if sampler is None and isinstance(operator, BaseSamplerV2):
        sampler = operator
        operator = None
    if sampler is None:
        raise TypeError("estimate needs a sampler, such as NoisySampler(device).")
    if save is not None and os.path.exists(save):
        raise FileExistsError(
            f"{os.fspath(save)} exists, and may hold shots that were paid for. Finish it with "
            "finish_estimate, or choose another file."
        )
    if device is None:
        device = device_of(sampler)
        if not has_idle_noise(sampler) and not isinstance(without, str):
            without = {*without, "decoupling"}
    experiment = Experiment(
        compiled,
        operator,
        shots=shots,
        seed=seed,
        without=without,
        device=device,
        progress=progress,
    )
    return experiment.run(sampler, save=save, progress=progress)


def device_of(sampler: BaseSamplerV2) -> Device | None:
    """The device that a sampler runs or simulates, if it says."""
    return sampler.target if isinstance(sampler, NoisySampler) else runtime.backend_of(sampler)


def has_idle_noise(sampler: BaseSamplerV2) -> bool:
    """Where waiting does no harm, decoupling would only add the errors of its own gates."""
    if isinstance(sampler, NoisySampler):
        return sampler.has_idle_noise
    return runtime.is_remote(sampler)


def finish_estimate(
    path: FilePath,
    sampler: BaseSamplerV2 | None = None,
    *,
    service: Any = None,
    retry: bool = False,
    progress: bool | None = None,
) -> Any:
    """Finishes the estimate in a file, in any process, and keeps the file up to date.

    Args:
        path: What ``estimate`` was given as ``save``.
        sampler: It is needed only if some job has not been submitted.
        service: A ``QiskitRuntimeService``, to find the jobs that were. By default, the service of
            the sampler's backend.
        retry: Submit again the jobs that failed or do not exist. One that cannot be asked about is
            never submitted again.
        progress: Show a progress bar. By default, in a terminal or notebook.

    Returns:
        What ``estimate`` would have returned.

    Raises:
        JobError: A job failed or cannot be had.
        ValueError: The file is damaged; or jobs remain, and there is no sampler or the device
            reports one of their gates dead.
    """
    experiment = Experiment.load(path)
    return experiment.run(sampler, save=path, service=service, retry=retry, progress=progress)
