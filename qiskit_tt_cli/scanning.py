"""What ``scan`` calls: an energy with its error bar at each geometry of a file.

Every geometry is read, compiled and planned before any shot is taken. On hardware all jobs are then
submitted before any is waited for, so that they queue together.
"""

import json
import math
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_cli import scan_tables, submitting
from qiskit_tt_cli.commands import XYZ_SUFFIXES, read_problem
from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.annealing.interrupts import keep_best_on_interrupt, stop_requested
from qiskit_tt_mappers.chemistry.energies import fci_state, hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import check_problem
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.io.xyz.scan import read_coordinate
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows import Estimate, Experiment, JobError, NoisySampler, compile_molecule
from qiskit_tt_workflows.estimation import runtime
from qiskit_tt_workflows.estimation.waiting import in_words
from qiskit_tt_workflows.reports.energy import check_rehearsal_size
from qiskit_tt_workflows.reports.figures import sizes

Options = dict[str, Any]

_SAME_ENERGY = 1e-7
"""In hartree: a saved geometry whose Hartree-Fock energy is this near is taken to be the same."""


class _ScanPoint(NamedTuple):
    """One geometry's experiment, whose metadata has its figures, and the file that keeps it."""

    experiment: Experiment
    path: Path | None


def run_scan(options: Options) -> None:
    """``qiskit-tt scan``."""
    file = options["file"]
    if file.suffix.lower() not in XYZ_SUFFIXES:
        raise click.UsageError("FILE must be an .xyz file with the geometries one after another.")
    if options["frame"] is not None:
        raise click.UsageError("scan takes all the geometries. For one, use run with --frame.")
    if options["plot"]:
        require("matplotlib", "--plot")
    Settings(seed=options["seed"], effort=options["effort"], n_jobs=options["jobs"])
    device = get_device(options["device"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Reading each problem gives them again, with its number.
        described = {name: options[name] for name in ("bond", "unit", "charge", "spin")}
        coordinate = read_coordinate(file, **described)
    points = _planned(options, device, count=len(coordinate.values))

    outlooks = [point.experiment.outlook(device) for point in points]
    figures = {
        "file": str(file),
        **submitting.run_metadata(options["device"], device, options["seed"]),
        "coordinate": coordinate.name,
        "device_seconds": sum(outlook.device_seconds for outlook in outlooks),
    }
    estimates: Sequence[Estimate | None] = [None] * len(points)
    if options["dry_run"]:
        click.echo(_cost_line(points, device), err=True)
    elif submitting.is_real(options["device"]):
        estimates = _on_hardware(points, device, options)
    else:
        estimates = _simulated(points, device)
    figures["points"] = [
        {
            "coordinate": value,
            **point.experiment.metadata["figures"],
            "estimate": estimate and asdict(estimate),
        }
        for value, point, estimate in zip(coordinate.values, points, estimates, strict=True)
    ]
    if options["as_json"]:
        click.echo(json.dumps(figures, indent=2))
    else:
        scan_tables.show_scan(figures)
    if options["csv"]:
        scan_tables.save_csv(figures, options["csv"])
    if options["plot"]:
        scan_tables.save_plot(figures, options["plot"])


@contextmanager
def _at_geometry(index: int) -> Iterator[None]:
    """Inside, warnings and refusals name the geometry."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    except ValueError as error:
        raise ValueError(f"geometry {index}: {error}") from error
    finally:
        for warning in caught:
            warnings.warn(f"geometry {index}: {warning.message}", warning.category, stacklevel=1)


def _planned(options: Options, device: Any, *, count: int) -> list[_ScanPoint]:
    """An experiment for each geometry: the saved one if there is one, and else a new one."""
    is_real = submitting.is_real(options["device"])
    folder = options["save"] or (Path(f"{options['file'].stem}.scan") if is_real else None)
    if folder is not None and not options["dry_run"]:
        folder.mkdir(exist_ok=True)
    problems = []
    with Progress("Solving Hartree-Fock", total=count) as step:
        for index in range(count):
            with _at_geometry(index):
                problems.append(read_problem(options | {"frame": index}))
                if not (is_real or options["dry_run"]):
                    modes = 2 * check_problem(problems[-1])[0]
                    check_rehearsal_size(modes, options["max_gates"], options["shots"])
            step.advance()
    points = []
    with Progress("Compiling the geometries", total=count) as step:
        for index, problem in enumerate(problems):
            path = None if folder is None else folder / f"{index}.estimate.json"
            with _at_geometry(index):
                if path is not None and path.exists():
                    experiment = _saved_experiment(path, problem, options)
                else:
                    experiment = _new_experiment(problem, device, options, index)
            points.append(_ScanPoint(experiment=experiment, path=path))
            step.advance()
    return points


def _request(options: Options) -> Options:
    """The options that a saved geometry must share with this command."""
    return {name: options[name] for name in ("device", "max_gates", "shots")}


def _saved_experiment(
    path: Path, problem: ElectronicStructureProblem, options: Options
) -> Experiment:
    experiment = Experiment.load(path)
    saved = experiment.metadata
    is_same = (
        saved.get("request") == _request(options)
        and saved["figures"]["modes"] == 2 * check_problem(problem)[0]
        and math.isclose(
            saved["figures"]["hartree_fock"],
            hartree_fock_energy(problem),
            rel_tol=0,
            abs_tol=_SAME_ENERGY,
        )
    )
    if not is_same:
        raise ValueError(
            f"{path} is of another molecule, device, --max-gates or --shots, and may hold shots "
            "that were paid for. Repeat that command, or choose another folder with --save."
        )
    return experiment


def _new_experiment(
    problem: ElectronicStructureProblem, device: Any, options: Options, index: int
) -> Experiment:
    with keep_best_on_interrupt():
        molecule = compile_molecule(
            problem,
            device,
            max_gates=options["max_gates"],
            objective=options["objective"],
            seed=options["seed"],
            effort=options["effort"],
            n_jobs=options["jobs"],
            progress=False,
        )
        if stop_requested():  # One poorer circuit would put a kink into the curve.
            raise KeyboardInterrupt
    molecule.compiled.verify(device)
    # With one seed for all, the errors of the geometries would not be independent.
    seed = int(np.random.default_rng([options["seed"], index]).integers(1 << 31))
    experiment = Experiment(
        molecule,
        shots=options["shots"],
        seed=seed,
        device=device,
        without=submitting.left_out(options["device"]),
        progress=False,
    )
    fci, fci_spin_square = fci_state(problem) or (None, None)
    experiment.metadata |= {
        "command": "scan",
        "request": _request(options),
        "seed": seed,
        "figures": {
            "modes": 2 * check_problem(problem)[0],
            "circuit": sizes(molecule.compiled.circuit),
            "hartree_fock": hartree_fock_energy(problem),
            "noiseless": molecule.energy,
            "spin_square": molecule.spin_square,
            "fci": fci,
            "fci_spin_square": fci_spin_square,
            "notes": list(molecule.prediction.notes),
        },
    }
    return experiment


def _cost_line(points: Sequence[_ScanPoint], device: Any) -> str:
    outlooks = [point.experiment.outlook(device) for point in points]
    shots = sum(outlook.shots for outlook in outlooks)
    jobs = sum(outlook.jobs for outlook in outlooks)
    seconds = sum(outlook.device_seconds for outlook in outlooks)
    return f"{shots:,} shots in {jobs} jobs: about {in_words(seconds)} on an IBM device."


def _simulated(points: Sequence[_ScanPoint], device: Any) -> list[Estimate]:
    estimates = []
    with Progress("Simulating the geometries", total=len(points)) as step:
        for index, (experiment, path) in enumerate(points):
            sampler = NoisySampler(device, seed=experiment.metadata["seed"])
            with _at_geometry(index):
                estimates.append(experiment.run(sampler, save=path, retry=True, progress=False))
            step.advance()
    return estimates


def _on_hardware(points: Sequence[_ScanPoint], backend: Any, options: Options) -> list[Estimate]:
    sampler = require("qiskit_ibm_runtime", "An IBM device").SamplerV2(backend)
    try:
        for experiment, _ in points:
            experiment.recover(backend.service, retry=options["retry"])
        unsent = [point for point in points if point.experiment.forecast()]
        if unsent:
            gates = [gate for point in unsent for gate in point.experiment.plan.instructions]
            runtime.check_device(sampler, gates)
            seconds = sum(point.experiment.outlook(backend).device_seconds for point in unsent)
            click.echo(_cost_line(unsent, backend), err=True)
            click.echo(submitting.allowance_line(backend.service, seconds), err=True)
            _confirm(options)
        for experiment, path in unsent:
            experiment.submit(sampler, save=path)
        click.echo("You can stop waiting. The same command goes on from here.", err=True)
        estimates = []
        for index, (experiment, path) in enumerate(points):
            with _at_geometry(index):
                estimates.append(experiment.run(save=path, service=backend.service))
        return estimates
    except JobError as error:
        raise OSError(f"{error} Repeat the command with --retry.") from error


def _confirm(options: Options) -> None:
    if options["yes"]:
        return
    if not sys.stdin.isatty():
        raise click.UsageError("nothing was submitted. Add --yes to spend that device time.")
    click.confirm(f"Submit to {options['device']}?", abort=True, err=True)
