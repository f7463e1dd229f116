"""What ``run`` and ``finish`` call."""

import io
import json
import sys
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_cli import energy_tables
from qiskit_tt_cli.commands import read_problem
from qiskit_tt_cli.run import DEFAULT_GATES
from qiskit_tt_mappers import get_device
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import write_atomically
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.visualization.energies import plot_energies
from qiskit_tt_workflows import Experiment, JobError, NoisySampler, compile_molecule
from qiskit_tt_workflows.estimation.simulation.sampler import check_size
from qiskit_tt_workflows.reports import energy as report
from qiskit_tt_workflows.reports.figures import total_hamiltonian
from transpiler_passes import CompiledAnsatz, VerificationError

Options = dict[str, Any]
_PICTURES = (".png", ".svg", ".pdf")


def run_energy(options: Options) -> None:
    """``qiskit-tt run``."""
    is_real = options["device"].strip().lower().startswith("ibm_")
    save = options["save"]
    if save is None and is_real:
        save = Path(f"{options['file'].stem}.estimate.json")
    _check_run(options, save)
    device = get_device(options["device"])
    given = read_problem(options)
    problem, compiled = _circuit(options, given, device)
    if not (is_real or options["dry_run"]):
        check_size(len(compiled.active_qubits))
    hamiltonian = total_hamiltonian(problem)
    experiment = Experiment(compiled, hamiltonian, shots=options["shots"], seed=options["seed"])
    if options["circuit"] and report.raises_energy(experiment):
        warnings.warn(
            "the circuit's largest excitations raise the energy. Check that FILE is in the "
            "orbitals that the circuit was compiled for.",
            stacklevel=1,
        )
    noise = "reported" if is_real or NoisySampler(device).calibrated else "typical"
    experiment.metadata = {
        "file": str(options["file"]),
        "device": options["device"],
        "noise": "real" if is_real else noise,
        "seed": options["seed"],
        **report.known_figures(given, compiled, hamiltonian),
        "cost": report.cost(experiment, device),
    }
    if options["sqd"]:
        if not len(experiment.plan.decoder):
            raise ValueError("--sqd needs a circuit whose readings are occupations.")
        integrals = report.describe_integrals(problem)
        experiment.metadata |= {"max_strings": options["max_strings"], "integrals": integrals}
    if options["dry_run"]:
        figures = {k: v for k, v in experiment.metadata.items() if k != "integrals"}
        words = energy_tables.heading(figures) + "\n" + energy_tables.cost_line(figures["cost"])
        click.echo(json.dumps(figures, indent=2) if options["as_json"] else words)
        return
    _complete(experiment, device, save, options | {"retry": False})


def run_finish(options: Options) -> None:
    """``qiskit-tt finish``."""
    _check_plot(options)
    experiment = Experiment.load(options["file"])
    if not {"device", "noise", "energies"} <= set(experiment.metadata):
        raise ValueError(
            f"{options['file']} was not written by qiskit-tt run. Finish it in Python, with "
            "qiskit_tt_workflows.finish_estimate."
        )
    jobs = experiment.jobs
    is_done = all(job.samples is not None for job in jobs) and not all(job.pilot for job in jobs)
    device = None if is_done else get_device(experiment.metadata["device"])
    _complete(experiment, device, options["file"], options)


def _check_plot(options: Options) -> None:
    if options["plot"]:
        if options["plot"].suffix.lower() not in _PICTURES:
            raise click.UsageError(f"--plot must end in one of {', '.join(_PICTURES)}.")
        require("matplotlib", "--plot")


def _check_run(options: Options, save: Path | None) -> None:
    """Everything that can be refused before any work, and so before any shot is paid for."""
    if options["file"].suffix.lower() == ".json":
        raise click.UsageError(
            "FILE is the molecule. Add a saved circuit with --circuit, or give a saved estimate "
            "to qiskit-tt finish."
        )
    if options["circuit"] and options["max_gates"] is not None:
        raise click.UsageError("--max-gates compiles a new circuit, so it excludes --circuit.")
    if save is not None and save.exists() and not options["dry_run"]:
        raise click.UsageError(
            f"{save} exists, and may hold shots that were paid for. Run qiskit-tt finish {save}, "
            "or choose another file with --save."
        )
    _check_plot(options)
    if options["sqd"]:
        require("qiskit_addon_sqd", "--sqd")


def _circuit(
    options: Options, problem: ElectronicStructureProblem, device: Device
) -> tuple[ElectronicStructureProblem, CompiledAnsatz]:
    """The molecule in the circuit's orbitals, and the circuit."""
    if options["circuit"] is None:
        gates = DEFAULT_GATES if options["max_gates"] is None else options["max_gates"]
        click.echo(f"Compiling to at most {gates:,} two-qubit gates.", err=True)
        search = {"seed": options["seed"], "effort": options["effort"], "n_jobs": options["jobs"]}
        problem, compiled = compile_molecule(
            problem, device, max_gates=gates, objective=options["objective"], **search
        )
        compiled.verify(device)
        return problem, compiled
    compiled = CompiledAnsatz.load(options["circuit"])
    report.check_match(problem, compiled)
    try:
        compiled.verify(device)
    except VerificationError as error:
        raise ValueError(
            f"{options['circuit']} does not fit {options['device']}: {error} Name the device that "
            "it was compiled for, with --device."
        ) from error
    return problem, compiled


def _complete(experiment: Experiment, device: Any, save: Path | None, options: Options) -> None:
    """Runs what remains, if anything does, and shows the result."""
    is_real, retry = experiment.metadata["noise"] == "real", options["retry"]
    with ExitStack() as stack:
        sampler = None
        if device is not None:
            _announce(experiment, device, save, options)
            if is_real:
                runtime = require("qiskit_ibm_runtime", "An IBM device")
                mode = stack.enter_context(runtime.Batch(device)) if options["batch"] else device
                sampler = runtime.SamplerV2(mode)
            else:
                # A simulation costs nothing, so one that died with its process is just repeated.
                sampler, retry = NoisySampler(device, seed=experiment.metadata["seed"]), True
        try:
            result = experiment.run(sampler, save=save if sampler else None, retry=retry)
        except JobError as error:
            raise OSError(f"{error} The command is qiskit-tt finish {save} --retry.") from error
    figures = report.result_figures(experiment, result)
    if options["as_json"]:
        click.echo(json.dumps(figures, indent=2))
    else:
        energy_tables.show_energy(figures)
    if options["plot"]:
        energies = energy_tables.energies(figures)
        figure = plot_energies(energies, zero="FCI" if "FCI" in energies else None)
        figure.suptitle(
            f"{Path(figures['file']).name}, {energy_tables.where(figures)}", fontsize=10
        )
        figure.savefig(buffer := io.BytesIO(), format=options["plot"].suffix[1:].lower(), dpi=150)
        write_atomically(options["plot"], buffer.getvalue())


def _announce(experiment: Experiment, device: Device, save: Path | None, options: Options) -> None:
    """Shows what will be submitted. On a real device it asks first."""
    cost = report.cost(experiment, device)
    if cost["jobs"]:
        click.echo(energy_tables.cost_line(cost), err=True)
    if experiment.metadata["noise"] != "real":
        return
    if options["retry"]:
        open_shots = sum(
            j.circuits * j.shots for j in experiment.jobs if j.job_id and j.samples is None
        )
        click.echo(f"Jobs that failed are submitted again: up to {open_shots:,} shots.", err=True)
    if (cost["jobs"] or options["retry"]) and not options["yes"]:
        if not sys.stdin.isatty():
            raise click.UsageError("nothing was submitted. Add --yes to spend that device time.")
        click.confirm(f"Submit to {experiment.metadata['device']}?", abort=True, err=True)
    click.echo(f"You can stop this at any time, and go on with qiskit-tt finish {save}", err=True)
