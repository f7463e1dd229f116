"""The command's arguments. Nothing heavy is imported until a subcommand runs."""

import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from qiskit_tt_cli.evolve import evolve_options, run_evolve
from qiskit_tt_cli.options import INPUT_FILE, OBJECTIVE, OUTPUT_FILE, Count, check_picture
from qiskit_tt_cli.run import finish_options, run_options
from qiskit_tt_cli.scan import scan_options

_DEVICES = "eagle, heron, nighthawk, line:N, grid:RxC, full:N, fake_brisbane, ibm_fez, …"
_CIRCUIT_SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".qpy")
_CIRCUIT_OPTIONS = (
    *("file", "device", "seed", "effort", "jobs", "as_json", "objective", "tolerance"),
    *("baseline", "qpy", "qasm", "mapper", "save"),
)


def _shared(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.argument("file", type=INPUT_FILE),
        click.option("--device", default="eagle", show_default=True, help=_DEVICES),
        click.option(
            "--basis",
            multiple=True,
            metavar="[ELEMENT=]NAME",
            help="For an .xyz file: the basis set. Repeat it for single elements.  "
            "[default: sto-3g]",
        ),
        click.option(
            "--ecp",
            multiple=True,
            metavar="[ELEMENT=]NAME",
            help="For an .xyz file: core potentials.  [default: the basis set's own]",
        ),
        click.option("--charge", type=int, help="For an .xyz file: the total charge."),
        click.option("--spin", type=int, help="For an .xyz file: the unpaired electrons."),
        click.option(
            "--active-space",
            type=(int, int),
            metavar="ELECTRONS ORBITALS",
            help="Freeze the lowest orbitals, and keep this many after them.",
        ),
        click.option("--frame", type=int, help="For an .xyz file: which geometry, from 0, or -1."),
        click.option(
            "--unit",
            type=click.Choice(["angstrom", "bohr", "nm", "pm"]),
            help="For an .xyz file.  [default: the file's, or angstrom]",
        ),
        click.option(
            "--stable/--no-stable",
            default=None,
            help="For an .xyz file: go on from a Hartree-Fock saddle point.  "
            "[default: if that gains 5 mHa]",
        ),
        click.option(
            "--symmetry",
            type=click.Choice(["auto", "eightfold", "fourfold"]),
            help="For an FCIDUMP: eightfold for real orbitals, fourfold for complex ones.  "
            "[default: auto]",
        ),
        click.option(
            "--reorder/--no-reorder",
            default=None,
            help="For an FCIDUMP: put the Hartree-Fock orbitals first.  [default: reorder]",
        ),
        click.option(
            "--seed", type=click.IntRange(0), default=0, show_default=True, help="Fixes the result."
        ),
        click.option(
            "--effort", type=float, default=1.0, show_default=True, help="Scales the searches."
        ),
        click.option("--jobs", type=int, help="Workers.  [default: all cores]"),
        click.option("--json", "as_json", is_flag=True, help="Print JSON in place of tables."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


class _Subcommand(click.Command):
    """A subcommand whose long steps show that they live, also when output is piped."""

    def invoke(self, ctx: click.Context) -> Any:
        """Runs it."""
        from qiskit_tt_mappers.progress import heartbeat

        with heartbeat():
            return super().invoke(ctx)


class _Commands(click.Group):
    command_class = _Subcommand


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="qiskit-tt-mappers")
def cli() -> None:
    """Map and compile molecules for quantum hardware. FILE is an FCIDUMP, .xyz or .extxyz file."""


@cli.command("compile")
@_shared
@click.option(
    "--method",
    type=click.Choice(["frame", "treespilation", "bonsai"]),
    default="frame",
    show_default=True,
)
@click.option(
    "--objective",
    type=OBJECTIVE,
    help="What the search minimises.  [default: balanced; with --max-gates, gates]",
)
@click.option("--ansatz", type=click.Choice(["uccsd", "adapt"]), default="uccsd", show_default=True)
@click.option(
    "--angles",
    type=click.Choice(["mp2", "ccsd"]),
    default="mp2",
    show_default=True,
    help="For UCCSD.",
)
@click.option(
    "--pool",
    type=click.Choice(["fermionic", "majoranic", "qubit_excitation", "qubit"]),
    default="fermionic",
    show_default=True,
    help="For ADAPT-VQE.",
)
@click.option(
    "--accuracy", type=float, default=1e-3, show_default=True, help="For ADAPT-VQE, in hartree."
)
@click.option(
    "--max-gates",
    type=Count(0),
    help="In place of an ansatz: find the best state with at most this many two-qubit gates.",
)
@click.option(
    "--plot", type=OUTPUT_FILE, help="For --max-gates: draw the energy against the gates."
)
@click.option("--fcidump", type=OUTPUT_FILE, help="Write the molecule in the circuit's orbitals.")
@click.option(
    "--baseline/--no-baseline",
    default=True,
    help="Compare with Jordan-Wigner at Qiskit's level 3.  [default: if that is quick]",
)
@click.option("--qpy", type=OUTPUT_FILE, help="Write the circuit as QPY.")
@click.option("--qasm", type=OUTPUT_FILE, help="Write the circuit as OpenQASM 3.")
@click.option("--observable", type=OUTPUT_FILE, help="Write the total energy's observable.")
@click.option("--mapper", type=OUTPUT_FILE, help="Write the mapper.")
@click.option("--save", type=OUTPUT_FILE, help="Write the whole CompiledAnsatz.")
@click.option(
    "--tolerance",
    type=float,
    help="For a circuit file: the distance from its state that may be traded for gates.",
)
def compile_command(**options: Any) -> None:
    """Build an ansatz for a molecule, and compile it for a device.

    FILE may also be a fermionic circuit under Jordan-Wigner, as .qasm or .qpy.
    """
    _check_outputs(options, ("qpy", "qasm", "observable", "mapper", "save", "fcidump", "plot"))
    source = click.get_current_context().get_parameter_source("baseline")
    if source is click.core.ParameterSource.DEFAULT:
        options["baseline"] = None  # Unasked, the comparison is made only if it is quick.
    if options["file"].suffix.lower() in _CIRCUIT_SUFFIXES:
        _check_circuit_options(options)
        from qiskit_tt_cli.circuits import compile_file

        compile_file(options)
        return
    if options["tolerance"] is not None:
        raise click.UsageError("--tolerance needs a .qasm or .qpy file.")
    _check_budget(options)
    from qiskit_tt_cli.commands import run_compile

    run_compile(options)


@cli.command("evolve")
@click.option("--device", default="heron", show_default=True, help=_DEVICES)
@evolve_options
def evolve_command(**options: Any) -> None:
    """Compile a time evolution, or with --shots run it and measure it after each step.

    MODEL is hubbard, spinless, kitaev or anderson, with a SIZE such as 20 or 4x4. Or it is a file:
    an operator from save_operator, or an FCIDUMP.
    """
    outputs = ("qpy", "qasm", "mapper", "save", "plot", "csv")
    _check_outputs({"file": Path(options["model"]), **options}, outputs)
    run_evolve(options)


@cli.command("map")
@_shared
@click.option("--anneal/--no-anneal", default=True, help="Include the Clifford-annealed mapper.")
@click.option("--mapper", type=OUTPUT_FILE, help="Write the mapper with the least total weight.")
def map_command(**options: Any) -> None:
    """Compare the Pauli weights of a molecule's Hamiltonian under each mapper."""
    _check_outputs(options, ("mapper",))
    from qiskit_tt_cli.commands import run_map

    run_map(options)


@cli.command("run")
@_shared
@run_options
def run_command(**options: Any) -> None:
    """Measure a molecule's energy, with an error bar, on a noisy simulator or an IBM device."""
    _check_outputs(options, ("save", "plot"))
    from qiskit_tt_cli.running import run_energy

    run_energy(options)


@cli.command("scan")
@_shared
@scan_options
def scan_command(**options: Any) -> None:
    """Measure the energy at each geometry of an .xyz file, for a curve with error bars."""
    _check_outputs(options, ("plot", "csv"))
    check_picture(options["plot"])
    from qiskit_tt_cli.scanning import run_scan

    run_scan(options)


@cli.command("finish")
@finish_options
def finish_command(**options: Any) -> None:
    """Finish a run from the file that it saved, or show its result again."""
    _check_outputs(options, ("plot", "csv"))
    from qiskit_tt_cli.running import run_finish

    run_finish(options)


@cli.command("warm-up")
def warm_up_command() -> None:
    """Compile every kernel now, so that no later run waits for one.

    For containers and cluster workers. The kernels are kept beside the package, or in the folder
    that NUMBA_CACHE_DIR names. They fit this kind of processor only.
    """
    from qiskit_tt_cli.warm_up import warm_up

    warm_up()
    click.echo("All kernels are compiled.")


def _check_circuit_options(options: dict[str, Any]) -> None:
    """Refuses the options that only a molecule has."""
    context = click.get_current_context()
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name not in _CIRCUIT_OPTIONS and source is not click.core.ParameterSource.DEFAULT:
            raise click.UsageError(
                f"{option.opts[0]} is for a molecule, but {options['file']} is a circuit."
            )


def _check_budget(options: dict[str, Any]) -> None:
    """Refuses the options that ``--max-gates``, or its absence, would leave without effect."""
    if options["max_gates"] is None:
        if options["plot"]:
            raise click.UsageError("--plot draws the energy against the gates. Add --max-gates.")
        return
    source = click.get_current_context().get_parameter_source
    for name in ("method", "ansatz", "angles", "pool", "accuracy"):
        if source(name) is not click.core.ParameterSource.DEFAULT:
            raise click.UsageError(
                f"--max-gates chooses the state itself, so it excludes --{name}."
            )
    check_picture(options["plot"])


def _check_outputs(options: dict[str, Any], names: tuple[str, ...]) -> None:
    """Refuses, before any work, a path that cannot be written or that would lose another file."""
    taken = {options["file"].resolve()}
    for name in names:
        if (path := options[name]) is None:
            continue
        if path.resolve() in taken:
            raise click.UsageError(f"--{name} {path} would overwrite the input or another output.")
        if not (path.resolve().parent.is_dir() and os.access(path.resolve().parent, os.W_OK)):
            raise click.UsageError(f"--{name} {path}: its folder is missing or is not writable.")
        taken.add(path.resolve())


def _say(kind: str, message: object) -> None:
    click.echo(f"qiskit-tt: {kind}: {' '.join(str(message).split())}", err=True)


def main() -> None:
    """Runs the command. An error is one line, with exit status 1, or 2 for bad arguments."""
    warnings.showwarning = lambda message, *_, **__: _say("warning", message)
    try:
        cli.main(prog_name="qiskit-tt", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(2)
    except click.ClickException as error:
        _say("error", error.format_message())
        sys.exit(2)
    except click.Abort:
        sys.exit(130)
    except (ValueError, OSError, ImportError, MemoryError) as error:
        _say("error", str(error) or type(error).__name__)
        sys.exit(1)
