"""What ``qiskit-tt evolve`` calls: compiling one evolution, or running a series of times."""

import io
import json
import warnings
from pathlib import Path
from typing import Any

import click

from qiskit_tt_cli import evolve_tables, submitting
from qiskit_tt_cli.commands import write_compiled
from qiskit_tt_cli.evolve import LATTICE_OPTIONS, STATE_OPTIONS
from qiskit_tt_mappers import get_device, lattice_model, load_operator, read_fcidump
from qiskit_tt_mappers.algebra.conventions import with_spin_order
from qiskit_tt_mappers.ansatz.lattices import LatticeModel
from qiskit_tt_mappers.chemistry.integrals import electronic_hamiltonian
from qiskit_tt_mappers.documents import write_atomically
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows import Experiment, Quench
from qiskit_tt_workflows.quenches.quench import result_of
from qiskit_tt_workflows.reports.evolution import evolution_report, forecast_report
from transpiler_passes import compile_evolution

Options = dict[str, Any]
_DOTS_PER_INCH = 120


def compile_one(options: Options) -> None:
    """Compiles the evolution, writes its files, and prints its size beside Qiskit's."""
    model = _model(options)
    device = get_device(options["device"])
    with Progress("Compiling the evolution"):
        compiled = compile_evolution(
            model.hamiltonian,
            device,
            initial=model.initial,
            steps=options["steps"],
            **_compile_options(options),
        )
    with Progress("Checking and writing the circuit"):
        compiled.verify(device)
        write_compiled(options, compiled, [compiled.circuit])
    with Progress("Comparing with Qiskit" if options["baseline"] else "Counting the gates"):
        report = evolution_report(
            model.hamiltonian, compiled, device, compare=options["baseline"], initial=model.initial
        )
    figures = {"model": _name(options), "device": options["device"], **report}
    if options["as_json"]:
        click.echo(json.dumps(figures, indent=2))
    else:
        evolve_tables.show_sizes(figures)


def run_series(options: Options) -> None:
    """Plans the quench, forecasts its cost and signal, runs it, and shows the result."""
    is_dry = options["dry_run"]
    stem = Path(options["model"]).stem + (f"-{options['size']}" if options["size"] else "")
    save = submitting.save_path(options["device"], options["save"], stem, dry_run=is_dry)
    if options["plot"]:
        require("matplotlib", "--plot")
    model = _model(options)
    device = get_device(options["device"])
    quench = Quench(
        model,
        device,
        steps=options["steps"],
        shots=options["shots"],
        every=options["every"],
        simulated=not (is_dry or submitting.is_real(options["device"])),
        without=submitting.left_out(options["device"]),
        **_compile_options(options),
    )
    experiment = quench.experiment
    with Progress("Forecasting"):
        outlook = experiment.outlook(device)
    about = submitting.run_metadata(options["device"], device, options["seed"])
    about |= {"model": _name(options), **forecast_report(quench, outlook)}
    experiment.metadata |= {"command": "evolve", **about}
    if is_dry and options["as_json"]:
        click.echo(json.dumps(about, indent=2))
    else:
        evolve_tables.show_forecast(about, submitting.where(about), to_errors=not is_dry)
    if outlook.noise_only:
        first = quench.times[min(outlook.noise_only)]
        warnings.warn(
            f"from time {first:g} on, the forecast is that the shots return only noise. Use a "
            "shorter time, fewer steps, more shots or a better device.",
            stacklevel=1,
        )
    if is_dry:
        click.echo(submitting.cost_line(outlook), err=options["as_json"])
        return
    if options["controls"]:
        note = quench.add_controls()
        if submitting.is_real(options["device"]):
            click.echo(note, err=True)  # Whether there is a control may decide whether to pay.
    rows = submitting.complete(experiment, device, save, yes=options["yes"], batch=options["batch"])
    show_finished(experiment, rows, options)


def show_finished(experiment: Experiment, rows: Any, options: Options) -> None:
    """Prints a quench whose shots are all back, and writes its plot and CSV."""
    result = result_of(experiment, rows)
    about = {k: v for k, v in experiment.metadata.items() if k not in ("command", "quench")}
    if options["as_json"]:
        click.echo(json.dumps(about | result.to_dict(), indent=2))
    else:
        evolve_tables.show_quench(result)
    if options["csv"]:
        result.save_csv(options["csv"])
    if options["plot"]:
        with Progress("Drawing"):
            figure = result.plot()
            figure.suptitle(f"{about['model']}, {submitting.where(about)}", fontsize=11)
            picture = io.BytesIO()
            figure.savefig(picture, format=options["plot"].suffix[1:].lower(), dpi=_DOTS_PER_INCH)
        write_atomically(options["plot"], picture.getvalue())


def _compile_options(options: Options) -> Options:
    names = ("time", "order", "method", "objective", "seed", "effort")
    return {name: options[name] for name in names} | {"n_jobs": options["jobs"]}


def _name(options: Options) -> str:
    return " ".join(filter(None, (options["model"], options["size"])))


def _model(options: Options) -> LatticeModel:
    """The model by name, or a file's Hamiltonian, with the first state that was asked for."""
    model = _from_name(options) if options["shape"] else _from_file(Path(options["model"]))
    if options["occupied"] is not None:
        return model._replace(occupied=options["occupied"])
    if model.occupied is None and not options["shape"]:
        raise click.UsageError("a saved operator needs --occupied, such as --occupied 0,3,4.")
    return model


def _from_name(options: Options) -> LatticeModel:
    names = (*LATTICE_OPTIONS, *STATE_OPTIONS)
    given = {name: options[name] for name in names if options[name] is not None}
    if options["periodic_axis"]:
        given["periodic"] = (options["periodic_axis"] == "x", options["periodic_axis"] == "y")
    if len(given.get("particles", ())) == 1:
        [given["particles"]] = given["particles"]  # The same number for each spin.
    return lattice_model(options["model"], *options["shape"], **given)


def _from_file(path: Path) -> LatticeModel:
    with path.open("rb") as file:
        is_json = file.read(4096).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    with Progress(f"Reading {path.name}"):
        if is_json:
            return LatticeModel(load_operator(path), occupied=None)
        # The orbitals of a lattice are its sites, so they keep their numbers.
        problem: Any = read_fcidump(path, reorder=False)
        hamiltonian = with_spin_order(electronic_hamiltonian(problem), "blocked")
    alpha, beta = problem.num_particles
    orbitals = problem.num_spatial_orbitals
    return LatticeModel(hamiltonian, occupied=[*range(alpha), *range(orbitals, orbitals + beta)])
