"""An estimate in progress: its plan, its jobs, and the file that lets another process finish it."""

import os
import warnings
from collections.abc import Collection
from typing import Any

from qiskit.primitives import BaseSamplerV2, BitArray

from qiskit_tt_mappers.annealing.driver import check_seed
from qiskit_tt_mappers.devices.targets import Device, as_target
from qiskit_tt_mappers.documents import FilePath
from qiskit_tt_workflows.estimation.arguments import check_options, check_question
from qiskit_tt_workflows.estimation.dispatch import Dispatch, Failures
from qiskit_tt_workflows.estimation.files import documents
from qiskit_tt_workflows.estimation.files.documents import SavedEstimate
from qiskit_tt_workflows.estimation.files.pickles import from_old_pickle
from qiskit_tt_workflows.estimation.fit.readings import real_occupations
from qiskit_tt_workflows.estimation.fit.results import fit_jobs, series_warning
from qiskit_tt_workflows.estimation.jobs import Job, spent
from qiskit_tt_workflows.estimation.outlook import Outlook, outlook_of
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.planning.planner import make_plan
from qiskit_tt_workflows.estimation.result import Estimate
from qiskit_tt_workflows.estimation.scheduling.schedule import make_jobs
from qiskit_tt_workflows.estimation.simulation.noise import DeviceNoise


class JobError(RuntimeError):
    """A job failed, was refused, or cannot be found.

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
        compiled: A compiled circuit with numbers for its angles, the list that ``at_times`` gives,
            or a ``CompiledMolecule``.
        operator: A Hermitian fermionic operator, or a list or dict of them. For a
            ``CompiledMolecule`` it is by default the total energy.
        shots: The most that is spent, over all circuits.
        seed: Fixes the twirls.
        without: Parts of the method to leave out, as for ``estimate``.
        device: Its errors choose the folds, and if it reports durations, idle qubits are decoupled.
        progress: Show a progress bar. By default, in a terminal or notebook.

    Attributes:
        shots: As given.
        plan: The circuits, their twins, and the terms and bases that are measured.
        jobs: All of them. None waits for another's result.
        metadata: Anything that JSON can hold. It is saved with the rest.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: An angle or a coefficient is symbolic, an operator is not Hermitian or is in
            other orbitals or another spin order than the circuit, or the shots are too few or many.
    """

    shots: int
    plan: EstimatePlan
    jobs: list[Job]
    metadata: dict[str, Any]

    def __init__(
        self,
        compiled: Any,
        operator: Any = None,
        *,
        shots: int,
        seed: int | None = None,
        without: Collection[str] = (),
        device: Device | None = None,
        progress: bool | None = None,
    ) -> None:
        question = check_question(compiled, operator)
        check_options(shots, without)
        seed = check_seed(seed)
        target = None if device is None else as_target(device)
        plan = make_plan(
            question.circuits,
            question.operators,
            without=without,
            target=target,
            progress=progress,
        )
        saved = SavedEstimate(
            plan=plan,
            jobs=make_jobs(plan, int(shots), seed, None if target is None else DeviceNoise(target)),
            shots=int(shots),
            seed=seed,
            single=question.single,
            keys=question.keys,
            series=question.series,
            metadata={},
        )
        self._adopt(saved)

    def _adopt(self, saved: SavedEstimate) -> None:
        self.plan = saved.plan
        self.jobs = saved.jobs
        self.shots = saved.shots
        self.metadata = saved.metadata
        self._seed = saved.seed
        self._single = saved.single
        self._keys = saved.keys
        self._series = saved.series
        self._handles: dict[int, Any] = {}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_series" in state:
            vars(self).update(state)
        else:
            self._adopt(from_old_pickle(state))

    def __repr__(self) -> str:
        return (
            f"<Experiment of {len(self.plan.bases)} bases: {spent(self.jobs):,} of "
            f"{self.shots:,} shots have come back>"
        )

    def forecast(self) -> list[Job]:
        """The jobs that are still to be submitted.

        Returns:
            Each has its ``circuits``, and the ``shots`` of one circuit.
        """
        return [job for job in self.jobs if job.is_waiting]

    def outlook(self, device: Device) -> Outlook:
        """What the rest will cost, and how much signal each circuit will keep. It runs nothing.

        Args:
            device: For its durations and errors. Where it reports none, a Heron's are assumed.

        Returns:
            The forecast.
        """
        return outlook_of(self.plan, self.jobs, device)

    def recover(self, service: Any, *, retry: bool = False) -> None:
        """Asks IBM what became of the jobs, so that ``forecast`` shows what is really left.

        Args:
            service: A ``QiskitRuntimeService``.
            retry: Count the jobs that failed, or do not exist, as still to be submitted.

        Raises:
            JobError: The service cannot tell whether a job arrived.
        """
        dispatch = self._dispatch(sampler=None, save=None, service=service, progress=False)
        self._check(dispatch, dispatch.find_unanswered(), save=None)
        if retry:
            dispatch.forget_lost()

    def submit(
        self, sampler: BaseSamplerV2, *, save: FilePath | None = None, progress: bool | None = None
    ) -> None:
        """Submits the jobs that remain, and waits for none. A batch can be closed afterwards.

        Args:
            sampler: For the device that the circuits were compiled for.
            save: As for ``run``.
            progress: Likewise.

        Raises:
            JobError: A job was refused.
            ValueError: The device lacks a gate, or reports it dead. Nothing was submitted.
        """
        dispatch = self._dispatch(sampler=sampler, save=save, service=None, progress=progress)
        self._check(dispatch, dispatch.submit(), save)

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
            save: A file that is rewritten before each job is submitted, and as soon as it has an
                id or a result.
            service: Finds the jobs that another process submitted, by ``service.job(id)``. By
                default, the service of the sampler's backend.
            retry: Submit again the jobs that failed or do not exist. Only this can take the total
                beyond ``shots``.
            progress: Show a progress bar. By default, in a terminal or notebook.

        Returns:
            An ``Estimate``, or a list or dict of them, as the operator was given. For a list of
            circuits, a list of those.

        Raises:
            JobError: A job failed or cannot be had. It is raised once the others are stored.
            ValueError: Jobs remain, and there is no sampler, or the device lacks a gate or reports
                it dead.
        """
        dispatch = self._dispatch(sampler=sampler, save=save, service=service, progress=progress)
        failures = dispatch.submit() | dispatch.collect()
        if failures and retry and dispatch.forget_lost():
            failures = dispatch.submit() | dispatch.collect()
        self._check(dispatch, failures, save)
        rows = fit_jobs(self.plan, self.jobs, progress)
        if doubt := series_warning(rows):
            warnings.warn(doubt, stacklevel=3)
        shaped = list(map(self._as_given, rows))
        return shaped if self._series else shaped[0]

    def _dispatch(
        self,
        *,
        sampler: BaseSamplerV2 | None,
        save: FilePath | None,
        service: Any,
        progress: bool | None,
    ) -> Dispatch:
        def store() -> None:
            if save is not None:
                self.save(save)

        return Dispatch(
            self.plan,
            self.jobs,
            self._handles,
            store=store,
            sampler=sampler,
            service=service,
            progress=progress,
        )

    def _check(self, dispatch: Dispatch, failures: Failures, save: FilePath | None) -> None:
        if failures:
            place = "this error's experiment" if save is None else os.fspath(save)
            raise JobError(
                f"{dispatch.describe(failures)}. The other jobs and their shots are kept in "
                f"{place}. Finish it from there, with retry to submit failed jobs again.",
                self,
            )

    def _as_given(self, row: list[Estimate]) -> Any:
        if self._keys is not None:
            return dict(zip(self._keys, row, strict=True))
        return row[0] if self._single else row

    def occupations(self, limit: int = 100_000, *, index: int = 0) -> BitArray:
        """The real circuit's readings of occupations, for ``diagonalize`` at no further shots.

        Args:
            limit: The most shots to return. They are taken evenly from all.
            index: Which circuit, if a list of them was given.

        Returns:
            The shots as they came, faulty ones included. Bit j is mode j.

        Raises:
            ValueError: No job has finished, or the mapping does not preserve Fock states.
            IndexError: The list has no such circuit.
        """
        point = range(len(self.plan.points))[index]
        rows = real_occupations(self.plan, self.jobs, point, limit)
        return BitArray.from_bool_array(rows, order="little")

    def save(self, path: FilePath) -> None:
        """Writes the plan, the jobs' ids and their shots as versioned JSON, atomically.

        Args:
            path: The file.

        Raises:
            ValueError: The operators came in a dict whose keys are not strings or integers.
        """
        saved = SavedEstimate(
            plan=self.plan,
            jobs=self.jobs,
            shots=self.shots,
            seed=self._seed,
            single=self._single,
            keys=self._keys,
            series=self._series,
            metadata=self.metadata,
        )
        documents.save(saved, path)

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
        experiment = cls.__new__(cls)
        experiment._adopt(documents.load(path))
        return experiment
