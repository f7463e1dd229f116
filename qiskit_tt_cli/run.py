"""The arguments of ``run`` and ``finish``. Nothing heavy is imported here."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

DEFAULT_GATES = 40
"""More two-qubit gates reach a lower energy, and leave less signal to measure it with."""

Command = Callable[..., None]
_INPUT = click.Path(exists=True, dir_okay=False, path_type=Path)
_OUTPUT = click.Path(dir_okay=False, writable=True, path_type=Path)
_BOTH = [
    click.option("--plot", type=_OUTPUT, help="Draw the energies, as .png, .svg or .pdf."),
    click.option("--batch", is_flag=True, help="On an IBM device: submit the jobs as a batch."),
    click.option("--yes", "-y", is_flag=True, help="On an IBM device: submit without asking."),
]
_RUN = [
    click.option(
        "--max-gates",
        type=click.IntRange(0),
        help=f"The most two-qubit gates in the circuit.  [default: {DEFAULT_GATES}]",
    ),
    click.option(
        "--objective",
        type=click.Choice(["gates", "balanced", "depth", "error"]),
        default="gates",
        show_default=True,
        help="What the search for the circuit makes small.",
    ),
    click.option("--circuit", type=_INPUT, help="Run what compile --save wrote for this FILE."),
    click.option(
        "--shots",
        type=click.IntRange(1),
        default=1_000_000,
        show_default=True,
        help="The most in all.",
    ),
    click.option("--sqd", is_flag=True, help="Also diagonalise in the same shots' subspace."),
    click.option(
        "--max-strings",
        type=click.IntRange(1, 1000),
        default=200,
        show_default=True,
        help="For --sqd: the most strings of each spin.",
    ),
    click.option(
        "--save",
        type=_OUTPUT,
        help="A new file for the plan, the jobs' ids and their shots.  "
        "[default on an IBM device: FILE's name with .estimate.json]",
    ),
    click.option("--dry-run", is_flag=True, help="Show the shots and the device time, and stop."),
]
_FINISH = [
    click.argument("file", type=_INPUT),
    click.option("--retry", is_flag=True, help="Submit again the jobs that failed or are lost."),
    click.option("--json", "as_json", is_flag=True, help="Print JSON in place of tables."),
]


def _with(options: list[Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


run_options, finish_options = _with(_RUN + _BOTH), _with(_FINISH + _BOTH)
