"""The entry points: an estimate from start to end, and finishing one that was saved."""

import os
from collections.abc import Collection
from typing import Any

from qiskit.primitives import BaseSamplerV2

from qiskit_tt_mappers.documents import FilePath
from qiskit_tt_workflows.estimation.experiment import Experiment
from transpiler_passes.compiled import CompiledAnsatz


def estimate(
    compiled: CompiledAnsatz,
    operator: Any,
    sampler: BaseSamplerV2,
    *,
    shots: int,
    seed: int | None = None,
    save: FilePath | None = None,
    progress: bool | None = None,
    without: Collection[str] = (),
) -> Any:
    """Measures ⟨ψ|operator|ψ⟩ on a device, corrected for its noise.

    The same gates also run at other angles, where the result is known. It warns if these twins
    come back with little or no signal.

    Args:
        compiled: With numbers for its angles.
        operator: A Hermitian fermionic operator. A list or dict of them shares the shots.
        sampler: For the device that the circuit was compiled for.
        shots: The most that is spent, over all circuits, twins included.
        seed: Fixes the twirls. The sampler has its own.
        save: A new file for the plan, the jobs' ids and their shots, for ``finish_estimate``.
        progress: Show a progress bar. By default, in a terminal or notebook.
        without: Parts of the method to leave out: ``"overlap"``, ``"shift"``, ``"pilot"``,
            ``"gate_twirl"``, ``"readout_twirl"``, ``"post_selection"`` or ``"probes"``.

    Returns:
        An ``Estimate``, or a list or dict of them. Like ``compiled.observable``, it has none of a
        problem's constants.

    Raises:
        ValueError: An angle or a coefficient is symbolic, an operator is not Hermitian, or the
            shots are too few.
        FileExistsError: ``save`` exists, and may hold shots that were paid for.
        JobError: A job failed. The other jobs' shots are kept.
    """
    if save is not None and os.path.exists(save):
        raise FileExistsError(
            f"{os.fspath(save)} exists, and may hold shots that were paid for. Finish it with "
            "finish_estimate, or choose another file."
        )
    experiment = Experiment(compiled, operator, shots=shots, seed=seed, without=without)
    return experiment.run(sampler, save=save, progress=progress)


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
        retry: Submit again the jobs that failed or cannot be found.
        progress: Show a progress bar. By default, in a terminal or notebook.

    Returns:
        What ``estimate`` would have returned.

    Raises:
        JobError: A job failed or cannot be found.
        ValueError: The file is damaged, or jobs remain and there is no sampler.
    """
    experiment = Experiment.load(path)
    return experiment.run(sampler, save=path, service=service, retry=retry, progress=progress)
