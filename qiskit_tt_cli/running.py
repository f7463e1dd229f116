"""What ``run`` and ``finish`` call."""

import io
import json
import warnings
from pathlib import Path
from typing import Any

import click
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_cli import energy_tables, submitting
from qiskit_tt_cli.commands import read_problem
from qiskit_tt_cli.options import check_picture
from qiskit_tt_cli.run import DEFAULT_GATES
from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.chemistry.integrals import check_problem, total_hamiltonian
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import write_atomically
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_mappers.visualization.energies import plot_energies
from qiskit_tt_workflows import Estimate, Experiment, compile_molecule
from qiskit_tt_workflows.reports import energy as report
from transpiler_passes import CompiledAnsatz, VerificationError

Options = dict[str, Any]


def run_energy(options: Options) -> None:
    """``qiskit-tt run``."""
    name = options["device"]
    _check_run(options)
    save = submitting.save_path(
        name, options["save"], options["file"].stem, dry_run=options["dry_run"]
    )
    device = get_device(name)
    given = read_problem(options)
    problem, compiled = _circuit(options, given, device)
    with Progress("Comparing with Jordan-Wigner"):
        figures = {
            "file": str(options["file"]),
            **submitting.run_metadata(name, device, options["seed"]),
            **report.circuit_figures(compiled, device),
        }
    if not options["as_json"]:
        energy_tables.show_gates(figures)

    experiment = _experiment(options, problem, compiled, device)
    outlook = experiment.outlook(device)
    with Progress("Computing the energies that need no device"):
        figures |= report.known_figures(given, problem, compiled)
    figures["cost"] = report.cost(outlook)
    if options["as_json"]:
        energy_tables.warn_of_spin(figures)
    else:
        click.echo(energy_tables.spin_lines(figures))
    if options["sqd"]:
        figures["max_strings"] = options["max_strings"]
    experiment.metadata |= figures
    if options["dry_run"]:
        words = submitting.cost_line(outlook)
        click.echo(json.dumps(figures, indent=2) if options["as_json"] else words)
        return
    result = submitting.complete(
        experiment, device, save, yes=options["yes"], batch=options["batch"]
    )
    _show(experiment, result, options)


def run_finish(options: Options) -> None:
    """``qiskit-tt finish``."""
    _check_plot(options)
    with Progress("Reading the file"):
        experiment = Experiment.load(options["file"])
    metadata = experiment.metadata
    is_quench = metadata.get("command") == "evolve"
    if not {"device", "noise"} <= set(metadata) or not (is_quench or "energies" in metadata):
        raise ValueError(
            f"{options['file']} was not written by qiskit-tt run or evolve. Finish it in Python, "
            "with qiskit_tt_workflows.finish_estimate."
        )
    if options["csv"] and not is_quench:
        raise click.UsageError("--csv is for the file of a quench.")
    is_done = all(job.samples is not None or job.pilot for job in experiment.jobs)
    result = submitting.complete(
        experiment,
        None if is_done else get_device(metadata["device"]),
        options["file"],
        yes=options["yes"],
        batch=options["batch"],
        retry=options["retry"],
    )
    if is_quench:
        require("qiskit_tt_cli.evolving", "A quench").show_finished(experiment, result, options)
        return
    if not options["as_json"]:
        energy_tables.show_gates(metadata)
        if "spin" in metadata:
            click.echo(energy_tables.spin_lines(metadata))
    _show(experiment, result, options)


def _check_plot(options: Options) -> None:
    check_picture(options["plot"])
    if options["plot"]:
        require("matplotlib", "--plot")


def _check_run(options: Options) -> None:
    """What can be refused before any work, and so before any shot is paid for."""
    if options["file"].suffix.lower() == ".json":
        raise click.UsageError(
            "FILE is the molecule. Add a saved circuit with --circuit, or give a saved estimate "
            "to qiskit-tt finish."
        )
    if options["circuit"] and options["max_gates"] is not None:
        raise click.UsageError("--max-gates compiles a new circuit, so it excludes --circuit.")
    _check_plot(options)
    if options["sqd"]:
        require("qiskit_addon_sqd", "--sqd")


def _circuit(
    options: Options, problem: ElectronicStructureProblem, device: Device
) -> tuple[ElectronicStructureProblem, CompiledAnsatz]:
    """The molecule in the circuit's orbitals, and the circuit."""
    if options["circuit"] is not None:
        return problem, _saved_circuit(options, problem, device)
    gates = DEFAULT_GATES if options["max_gates"] is None else options["max_gates"]
    if not (submitting.is_real(options["device"]) or options["dry_run"]):
        report.check_rehearsal_size(2 * check_problem(problem)[0], gates, options["shots"])
    click.echo(f"Compiling to at most {gates:,} two-qubit gates.", err=True)
    molecule = compile_molecule(
        problem,
        device,
        max_gates=gates,
        objective=options["objective"],
        seed=options["seed"],
        effort=options["effort"],
        n_jobs=options["jobs"],
    )
    molecule.compiled.verify(device)
    return molecule.problem, molecule.compiled


def _saved_circuit(
    options: Options, problem: ElectronicStructureProblem, device: Device
) -> CompiledAnsatz:
    compiled = CompiledAnsatz.load(options["circuit"])
    report.check_match(problem, compiled)
    try:
        compiled.verify(device)
    except VerificationError as error:
        raise ValueError(
            f"{options['circuit']} does not fit {options['device']}: {error} Name the device that "
            "it was compiled for, with --device."
        ) from error
    return compiled


def _experiment(
    options: Options, problem: ElectronicStructureProblem, compiled: CompiledAnsatz, device: Device
) -> Experiment:
    """The plan for the total energy, with the integrals that ``--sqd`` needs later."""
    experiment = Experiment(
        compiled,
        total_hamiltonian(problem),
        shots=options["shots"],
        seed=options["seed"],
        device=device,
        without=submitting.left_out(options["device"]),
    )
    if options["circuit"] and report.raises_energy(experiment):
        warnings.warn(
            "the circuit's excitations raise the energy. Check that FILE is in the orbitals that "
            "the circuit was compiled for.",
            stacklevel=1,
        )
    if options["sqd"]:
        if not len(experiment.plan.decoder):
            raise ValueError("--sqd needs a circuit whose readings are occupations.")
        experiment.metadata["integrals"] = report.describe_integrals(problem)
    return experiment


def _show(experiment: Experiment, result: Estimate, options: Options) -> None:
    figures = report.result_figures(experiment, result)
    if options["as_json"]:
        click.echo(json.dumps(figures, indent=2))
    else:
        energy_tables.show_energy(figures)
    if options["plot"]:
        energies = energy_tables.energies(figures)
        figure = plot_energies(energies, zero="FCI" if "FCI" in energies else None)
        figure.suptitle(f"{Path(figures['file']).name}, {submitting.where(figures)}", fontsize=10)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=options["plot"].suffix[1:].lower(), dpi=150)
        write_atomically(options["plot"], buffer.getvalue())
