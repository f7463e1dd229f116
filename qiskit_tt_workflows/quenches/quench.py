"""The entry points: planning a quench, running it, and finishing one that was saved."""

import math
import os
from collections.abc import Collection, Iterable
from numbers import Integral
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression
from qiskit.primitives import BaseSamplerV2

from qiskit_tt_mappers.algebra.hermitian import Term, flipped_modes, hermitian_terms
from qiskit_tt_mappers.algebra.majoranas import Operator, check_operator, count_modes
from qiskit_tt_mappers.ansatz.angles import check_angle
from qiskit_tt_mappers.ansatz.fermionic import FermionicAnsatz
from qiskit_tt_mappers.ansatz.lattices import LatticeModel
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import FilePath
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.estimation.estimate import has_idle_noise
from qiskit_tt_workflows.estimation.experiment import Experiment
from qiskit_tt_workflows.estimation.simulation.sampler import NoisySampler
from qiskit_tt_workflows.estimation.simulation.sizes import check_rehearsal
from qiskit_tt_workflows.quenches.controls.choice import Controls, find_controls
from qiskit_tt_workflows.quenches.controls.series import ControlTask
from qiskit_tt_workflows.quenches.observables import SiteObservables
from qiskit_tt_workflows.quenches.result import QuenchResult
from transpiler_passes.dynamics.formula import Formula
from transpiler_passes.dynamics.model import modes_of
from transpiler_passes.dynamics.networks.orders import components
from transpiler_passes.evolve import compile_evolution

DEFAULT_STEP = 0.3
"""The longest Trotter step by default, times the largest hopping. Shorter steps have less Trotter
error and more noise. On today's devices the two are about equal here."""
SHOTS_PER_TIME = 10_000
"""By default. They give an occupation to about 0.015."""
MAX_TIMES = 200
"""The most times in a series. Planning takes a few seconds for each at the width of a device."""
_GATES_PER_SUPPORT = 1.7
"""Before there is a circuit: the two-qubit gates in a pass for each set of modes with terms. That
is right for a Hubbard chain, and too few for a plane."""


class Quench:
    """A quench that is compiled and planned, for those who want to see it before it runs.

    Args:
        model: What ``lattice_model`` returns, or a pair of a Hamiltonian and a first state, which
            is a ``FermionicAnsatz`` or the filled modes.
        device: A backend, target or coupling map.
        time: The last time.
        steps: The Trotter steps to the last time. By default each is at most 0.3/hopping.
        shots: For all times together. By default 10,000 for each.
        every: Measure after every so many steps.
        order: Of the product formula. At order 1, ``every`` must be even.
        pairs: The pairs of sites to correlate. By default the neighbours.
        seed: Fixes the circuits and the twirls. The sampler has its own.
        simulated: Whether it is meant for a ``NoisySampler``. Then a quench that would take too
            long to simulate is refused before it is compiled.
        without: Parts of the correction for noise to leave out, as for ``estimate``.
        progress: Show progress bars. By default, in a terminal or notebook.
        **options: For ``compile_evolution``, such as ``method`` and ``effort``.

    Attributes:
        times: The measured times.
        series: The ``CompiledEvolution`` of each.
        observables: The ``SiteObservables``.
        experiment: The ``Experiment``. Its ``outlook(device)`` forecasts the cost and the signal.

    Raises:
        TypeError: The model is neither of those.
        ValueError: Something is symbolic, the steps do not divide into times, or
            ``compile_evolution`` or ``estimate`` refuses.
    """

    def __init__(
        self,
        model: Any,
        device: Device,
        *,
        time: float,
        steps: int | None = None,
        shots: int | None = None,
        every: int = 1,
        order: int = 2,
        pairs: Iterable[tuple[int, int]] | None = None,
        seed: int | None = None,
        simulated: bool = False,
        without: Collection[str] = (),
        progress: bool | None = None,
        **options: Any,
    ) -> None:
        hamiltonian, self._initial = _hamiltonian_and_state(model)
        [self._terms] = hermitian_terms([hamiltonian], count_modes(hamiltonian), "the Hamiltonian")
        numbers = [check_angle(time, "time"), *self._initial.angles, *(w for _, w in self._terms)]
        if any(isinstance(number, ParameterExpression) for number in numbers):
            raise ValueError("a quench needs numbers for its time, coefficients and angles.")
        self.observables = _observables(model, self._initial, pairs)
        counts = _step_counts(self._terms, time, steps, every, order)
        self.times = [time * count / counts[-1] for count in counts]
        self._progress = progress
        if shots is None:
            shots = SHOTS_PER_TIME * len(counts)
        if simulated:
            self._check_simulation(counts, order, shots)
        with Progress("Compiling the evolution", shown=progress):
            compiled = compile_evolution(
                hamiltonian,
                device,
                initial=self._initial,
                time=time,
                steps=counts[-1],
                order=order,
                seed=seed,
                progress=progress,
                repeatable=True,
                **options,
            )
            compiled.verify(device)
            self.series = compiled.at_times(self.times, steps=counts)
        with Progress("Planning the measurements", shown=progress):
            operators = self.observables.operators
            self.experiment = Experiment(
                self.series,
                operators,
                shots=shots,
                seed=seed,
                without=without,
                device=device,
                progress=progress,
            )
        self._has_controls = False
        self.experiment.metadata["quench"] = {
            "times": self.times,
            "steps": counts,
            "two_qubit_gates": [point.two_qubit_gates for point in self.series],
            "observables": self.observables._describe(),
            "focus": self._focus(getattr(model, "graph", None)),
            "controls": Controls.none("none was asked for.")._asdict(),
        }

    def __repr__(self) -> str:
        return (
            f"<Quench of {self.observables.num_sites} sites at {len(self.times)} times, with up to "
            f"{self.series[-1].two_qubit_gates} two-qubit gates>"
        )

    def add_controls(self) -> str:
        """Computes the classical controls, which may take minutes, and keeps them with the plan.

        Returns:
            A sentence on how they were found, or why there are none.
        """
        plan = self.experiment.metadata["quench"]
        if not self._has_controls:
            task = ControlTask(
                terms=self._terms,
                initial=self._initial,
                formulas=[point.ansatz for point in self.series],
                interval=self.times[0],
                sites=self.observables.sites,
                products=self.observables._products,
            )
            plan["controls"] = find_controls(task, self._progress)._asdict()
            self._has_controls = True
        return plan["controls"]["note"]

    def run(
        self, sampler: BaseSamplerV2, *, save: FilePath | None = None, controls: bool = True
    ) -> QuenchResult:
        """Measures every time, and corrects for the noise.

        Args:
            sampler: For the device that the quench was compiled for.
            save: A file for the plan, the jobs' ids and their shots, for ``finish_quench``.
            controls: Whether to compute the classical controls first.

        Returns:
            Each quantity against time.
        """
        if controls:
            self.add_controls()
        rows = self.experiment.run(sampler, save=save, progress=self._progress)
        return result_of(self.experiment, rows)

    def _check_simulation(self, counts: list[int], order: int, shots: int) -> None:
        generators = [[term] for term in self._terms] + list(self._initial.terms)
        supports = {modes_of(term.mask) for terms in generators for term in terms}
        links = [(modes[0], other) for modes in supports for other in modes[1:]]
        largest = set(components(self._initial.num_modes, links)[0])
        joining = {modes_of(term.mask) for term in self._terms}
        per_pass = _GATES_PER_SUPPORT * sum(len(m) > 1 and m[0] in largest for m in joining)
        check_rehearsal(
            len(largest),
            two_qubit_gates=[per_pass * Formula(1.0, count, order).passes for count in counts],
            shots=shots,
            unit=("sites", len(self.observables.sites[0])),
        )

    def _focus(self, graph: Any) -> tuple[str, int]:
        """The quantity and the site of the first curve. See ``QuenchResult.focus``."""
        filled = set(self._initial.occupied)
        moved = {m for terms in self._initial.terms for t in terms for m in modes_of(t.mask)}
        for site, modes in enumerate(self.observables.sites):
            if len(modes) == 2 and moved.isdisjoint(modes) and len(filled & set(modes)) != 1:
                return "density", site
        middle = self.observables.num_sites // 2 if graph is None else graph.centre
        return "density" if self.observables.spin_order is None else "magnetisation", middle


def run_quench(
    model: Any,
    device: Device,
    sampler: BaseSamplerV2,
    *,
    time: float,
    steps: int | None = None,
    shots: int | None = None,
    seed: int | None = None,
    save: FilePath | None = None,
    controls: bool = True,
    **options: Any,
) -> QuenchResult:
    """Evolves a first state on a device, and measures the usual observables after each step.

    Args:
        model: What ``lattice_model`` returns, or a pair of a Hamiltonian and a first state.
        device: A backend, target or coupling map.
        sampler: For that device.
        time: The last time.
        steps: The Trotter steps to the last time. By default each is at most 0.3/hopping.
        shots: For all times together. By default 10,000 for each.
        seed: Fixes the circuits and the twirls. The sampler has its own.
        save: A new file for the plan, the jobs' ids and their shots, for ``finish_quench``.
        controls: Whether to compute the classical controls, which may take minutes.
        **options: For ``Quench``, such as ``every``, ``pairs`` and ``method``.

    Returns:
        Each quantity against time, with its errors and controls.

    Raises:
        TypeError: The model or the sampler is of the wrong kind.
        ValueError: ``Quench`` refuses, or a ``NoisySampler`` would take too long.
        FileExistsError: ``save`` exists, and may hold shots that were paid for.
        JobError: A job failed. The other jobs' shots are kept.
    """
    if save is not None and os.path.exists(save):
        raise FileExistsError(
            f"{os.fspath(save)} exists, and may hold shots that were paid for. Finish it with "
            "finish_quench, or choose another file."
        )
    if not isinstance(sampler, BaseSamplerV2):
        raise TypeError(
            f"give a sampler, such as NoisySampler(device), not {type(sampler).__name__}."
        )
    options.setdefault("simulated", isinstance(sampler, NoisySampler))
    if not has_idle_noise(sampler):
        options.setdefault("without", ["decoupling"])
    quench = Quench(model, device, time=time, steps=steps, shots=shots, seed=seed, **options)
    return quench.run(sampler, save=save, controls=controls)


def finish_quench(
    path: FilePath, sampler: BaseSamplerV2 | None = None, **options: Any
) -> QuenchResult:
    """Finishes the quench in a file, in any process, or reads a finished one.

    Args:
        path: What ``run_quench`` or ``qiskit-tt evolve --shots`` saved.
        sampler: It is needed only if some job has not been submitted.
        **options: As for ``finish_estimate``: ``service``, ``retry`` and ``progress``.

    Returns:
        What ``run_quench`` would have returned.

    Raises:
        ValueError: The file is damaged or holds no quench, or jobs remain and there is no sampler.
        JobError: A job failed or cannot be found.
    """
    experiment = Experiment.load(path)
    if "quench" not in experiment.metadata:
        raise ValueError(f"{os.fspath(path)} holds no quench. Finish it with finish_estimate.")
    return result_of(experiment, experiment.run(sampler, save=path, **options))


def result_of(experiment: Experiment, rows: Any) -> QuenchResult:
    """The result of a quench's experiment, from the rows that it returned."""
    return QuenchResult(_plan=experiment.metadata["quench"], _rows=rows)


def _hamiltonian_and_state(model: Any) -> tuple[Operator, FermionicAnsatz]:
    if not isinstance(model, tuple) or len(model) != 2:
        raise TypeError(
            "the model must be what lattice_model returns, or a pair (Hamiltonian, first state), "
            f"not {type(model).__name__}."
        )
    hamiltonian = check_operator(model[0])
    state = model.initial if isinstance(model, LatticeModel) else model[1]
    if not isinstance(state, FermionicAnsatz):
        state = FermionicAnsatz(count_modes(hamiltonian), state, generators=[])
    return hamiltonian, state


def _observables(
    model: Any, initial: FermionicAnsatz, pairs: Iterable[tuple[int, int]] | None
) -> SiteObservables:
    """The model's. A Hamiltonian whose spin order is not known takes its first state's."""
    pairs = None if pairs is None else list(pairs)
    observables = SiteObservables.of(model, pairs=pairs)
    spin_order = initial.conventions.spin_order
    if observables.spin_order is None and spin_order is not None:
        with_spin = SiteObservables(initial.num_modes // 2, spin_order)
        return with_spin._on_graph_of(check_operator(model[0]), pairs)
    return observables


def _step_counts(
    terms: list[Term], time: float, steps: int | None, every: int, order: int
) -> list[int]:
    """The number of Trotter steps to each measured time."""
    if time == 0:
        raise ValueError("a quench needs a time other than 0.")
    if isinstance(every, bool) or not isinstance(every, Integral) or every < 1:
        raise ValueError(f"every must be a positive integer, not {every!r}.")
    if steps is None:
        # Rounding first, so that a time of 0.9 takes three steps and not four.
        intervals = round(abs(time) * _largest_hopping(terms) / DEFAULT_STEP / every, 9)
        steps = every * max(1, math.ceil(intervals))
    steps = Formula.checked(time, steps, order).steps
    if steps % every:
        raise ValueError(f"{steps} steps cannot be measured after every {every}.")
    if order == 1 and every % 2 and steps > every:
        raise ValueError(
            "at order 1, odd and even numbers of steps need different circuits. Measure after "
            "every 2 steps, or use order 2."
        )
    if steps // every > MAX_TIMES:
        raise ValueError(
            f"the series has {steps // every:,} times, but the limit is {MAX_TIMES}. Use a shorter "
            "time, or measure only after every few steps."
        )
    return list(range(every, steps + 1, every))


def _largest_hopping(terms: list[Term]) -> float:
    """The largest amplitude of a change of occupations. A hop t has two weights of t/2."""
    weights: dict[int, list[float]] = {}
    for mask, weight in terms:
        if flipped_modes(mask):
            weights.setdefault(flipped_modes(mask), []).append(weight)
    return max((math.sqrt(2) * float(np.linalg.norm(own)) for own in weights.values()), default=0.0)
