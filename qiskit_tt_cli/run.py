"""The arguments of ``run`` and ``finish``. Nothing heavy is imported here."""

from collections.abc import Callable
from typing import Any

import click

from qiskit_tt_cli.options import INPUT_FILE, OBJECTIVE, OUTPUT_FILE, Count

DEFAULT_GATES = 40
"""More two-qubit gates reach a lower energy, and leave less signal to measure it with."""

Command = Callable[..., None]
SHOTS = Count(1)
"""The type of ``--shots``. It takes 1e6 too."""

_PLOT = click.option("--plot", type=OUTPUT_FILE, help="Draw the result, as .png, .svg or .pdf.")
_CONSENT = [
    click.option("--batch", is_flag=True, help="On an IBM device: submit the jobs as a batch."),
    click.option("--yes", "-y", is_flag=True, help="On an IBM device: submit without asking."),
]
_RUN = [
    click.option(
        "--max-gates",
        type=Count(0),
        help=f"The most two-qubit gates in the circuit.  [default: {DEFAULT_GATES}]",
    ),
    click.option(
        "--objective",
        type=OBJECTIVE,
        default="gates",
        show_default=True,
        help="What the search for the circuit makes small.",
    ),
    click.option("--circuit", type=INPUT_FILE, help="Run what compile --save wrote for this FILE."),
    click.option(
        "--shots",
        type=SHOTS,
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
        type=OUTPUT_FILE,
        help="A new file for the plan, the jobs' ids and their shots.  "
        "[default on an IBM device: FILE's name with .estimate.json]",
    ),
    click.option("--dry-run", is_flag=True, help="Show the shots and the device time, and stop."),
]
_FINISH = [
    click.argument("file", type=INPUT_FILE),
    click.option(
        "--retry", is_flag=True, help="Submit again the jobs that failed or do not exist."
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON in place of tables."),
    click.option("--csv", type=OUTPUT_FILE, help="For a quench: write its values as CSV."),
]


def _with(options: list[Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


consent_options = _with(_CONSENT)
run_options = _with([*_RUN, _PLOT, *_CONSENT])
finish_options = _with([*_FINISH, _PLOT, *_CONSENT])
