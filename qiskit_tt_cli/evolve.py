"""``qiskit-tt evolve``. Nothing heavy is imported until it runs."""

import io
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

_MODELS = ("hubbard", "spinless", "kitaev", "anderson")
_LATTICES = ("square", "triangular", "hexagonal", "kagome")
_METHODS = ("auto", "sliding", "swap_network", "ladder", "compact", "frame")
_OBJECTIVES = ("balanced", "gates", "depth", "error")
_MODEL_OPTIONS = ("lattice", "periodic", "hopping", "interaction")
_OUTPUT = click.Path(dir_okay=False, writable=True, path_type=Path)
_OPTIONS = [
    click.argument("model"),
    click.argument("size", required=False),
    click.option("--lattice", type=click.Choice(_LATTICES), help="For a model.  [default: square]"),
    click.option(
        "--periodic", is_flag=True, default=None, help="For a model: wrap the lattice around."
    ),
    click.option("--hopping", type=float, help="For a model: t.  [default: 1]"),
    click.option("--interaction", type=float, help="For a model: U, V or Δ.  [default: 4]"),
    click.option(
        "--occupied",
        metavar="0,3,4",
        help="The filled modes.  [default: staggered; for an FCIDUMP, the first orbitals]",
    ),
    click.option("--time", type=float, default=1.0, show_default=True, help="The whole time."),
    click.option(
        "--steps", type=click.IntRange(1), default=1, show_default=True, help="Trotter steps."
    ),
    click.option(
        "--order",
        type=click.Choice([1, 2, 4, 6, 8]),
        default=2,
        show_default=True,
        help="Of the formula.",
    ),
    click.option("--method", type=click.Choice(_METHODS), default="auto", show_default=True),
    click.option(
        "--objective", type=click.Choice(_OBJECTIVES), default="balanced", show_default=True
    ),
    click.option(
        "--seed", type=click.IntRange(0), default=0, show_default=True, help="Fixes the result."
    ),
    click.option(
        "--effort", type=float, default=1.0, show_default=True, help="Scales the searches."
    ),
    click.option("--jobs", type=int, help="Workers.  [default: all cores]"),
    click.option(
        "--baseline/--no-baseline",
        default=True,
        help="Compare with Jordan-Wigner at Qiskit's level 3.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON in place of a table."),
    click.option("--qpy", type=_OUTPUT, help="Write the circuit as QPY."),
    click.option("--qasm", type=_OUTPUT, help="Write the circuit as OpenQASM 3."),
    click.option("--mapper", type=_OUTPUT, help="Write the mapper."),
    click.option("--save", type=_OUTPUT, help="Write the whole result, for CompiledAnsatz.load."),
]


def evolve_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the arguments, all but the device."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def run_evolve(options: dict[str, Any]) -> None:
    """Builds or reads the Hamiltonian, compiles it, and prints the figures."""
    occupied = options["occupied"]
    if occupied is not None and not re.fullmatch(r"[\s,]*(\d{1,9}([\s,]+|$))*", occupied):
        raise click.UsageError(f"--occupied lists mode numbers, as in 0,3,4, not {occupied!r}.")
    hamiltonian, filled = (
        _from_model(options) if options["model"] in _MODELS else _from_file(options)
    )
    if occupied is not None:
        filled = list(map(int, re.findall(r"\d+", occupied)))
    if filled is None:
        raise click.UsageError("a saved operator needs --occupied, such as --occupied 0,3,4.")
    _run(options, hamiltonian, filled)


def _from_model(options: dict[str, Any]) -> tuple[Any, list[int] | None]:
    if not (size := re.fullmatch(r"(\d{1,9})(?:[x×](\d{1,9}))?", (options["size"] or "").lower())):
        raise click.UsageError(f"{options['model']} needs a SIZE, such as 20 for a chain or 4x4.")
    from qiskit_tt_mappers.ansatz.lattices import lattice_model

    given = {name: options[name] for name in _MODEL_OPTIONS if options[name] is not None}
    return lattice_model(options["model"], int(size[1]), int(size[2] or 1), **given)


def _from_file(options: dict[str, Any]) -> tuple[Any, list[int] | None]:
    if not (path := Path(options["model"])).is_file():
        raise click.UsageError(f"{str(path)!r} is neither a file nor one of {', '.join(_MODELS)}.")
    if stray := [name for name in ("size", *_MODEL_OPTIONS) if options[name] is not None]:
        flag = "SIZE" if stray[0] == "size" else f"--{stray[0]}"
        raise click.UsageError(f"{flag} goes with a model's name, not with a file.")
    from qiskit_tt_mappers import load_operator, read_fcidump

    with path.open("rb") as file:
        if file.read(4096).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
            return load_operator(path), None
    # The orbitals of a lattice are its sites, so they keep their numbers.
    problem: Any = read_fcidump(path, reorder=False)
    (alpha, beta), size = problem.num_particles, problem.num_spatial_orbitals
    return problem.hamiltonian.second_q_op(), [*range(alpha), *range(size, size + beta)]


def _run(options: dict[str, Any], hamiltonian: Any, occupied: list[int]) -> None:
    from qiskit import qpy

    from qiskit_tt_cli.commands import qasm_of
    from qiskit_tt_mappers import get_device
    from qiskit_tt_mappers.documents import write_atomically
    from qiskit_tt_workflows.reports.evolution import evolution_report
    from transpiler_passes import compile_evolution

    device, names = get_device(options["device"]), ("time", "steps", "order", "method", "objective")
    given = {name: options[name] for name in (*names, "seed", "effort")}
    compiled = compile_evolution(
        hamiltonian, device, occupied=occupied, n_jobs=options["jobs"], **given
    )
    compiled.verify(device)
    if options["qpy"]:
        qpy.dump(compiled.circuit, buffer := io.BytesIO())
        write_atomically(options["qpy"], buffer.getvalue())
    if options["qasm"]:
        write_atomically(options["qasm"], qasm_of(compiled.circuit))
    if options["mapper"]:
        compiled.mapper.save(options["mapper"])
    if options["save"]:
        compiled.save(options["save"])
    figures = {
        "model": " ".join(filter(None, (options["model"], options["size"]))),
        "device": options["device"],
        **evolution_report(hamiltonian, compiled, device, compare=options["baseline"]),
    }
    if options["as_json"]:
        click.echo(json.dumps(figures, indent=2))
    else:
        _show(figures)


def _show(figures: dict[str, Any]) -> None:
    from qiskit_tt_cli.tables import _print

    def cells(sizes: dict[str, int] | None) -> list[str]:
        if sizes is None:
            return ["not run", "", "", "", ""]
        totals = (sizes["steps"], sizes["two_qubit_gates"], sizes["two_qubit_depth"])
        return [*(f"{n:,}" for n in totals), *(f"{n / totals[0]:,.1f}" for n in totals[1:])]

    others = {name: row for name, row in figures["candidates"].items() if name != figures["method"]}
    rows = {
        f"{figures['method']} (taken)": figures["circuit"],
        **others,
        "Jordan-Wigner, level 3": figures["baseline"],
    }
    _print(
        "{model}: {modes} modes on {circuit[qubits]} qubits of {device}; time {time:g} at order "
        "{order}\n".format(**figures),
        ("Method", "Steps", "2q gates", "2q depth", "Gates/step", "Depth/step"),
        ([name, *cells(sizes)] for name, sizes in rows.items()),
    )
