"""The arguments of ``scan``. Nothing heavy is imported here."""

from collections.abc import Callable
from pathlib import Path

import click

from qiskit_tt_cli.options import OBJECTIVE, OUTPUT_FILE, Count
from qiskit_tt_cli.run import DEFAULT_GATES

DEFAULT_SHOTS = 200_000
"""For each geometry. Ten geometries then take about ten minutes of a device's time."""

_OPTIONS = [
    click.option(
        "--bond",
        type=(int, int),
        metavar="ATOM ATOM",
        help="The atoms, from 0, whose distance is the axis.  [default: those that vary most]",
    ),
    click.option(
        "--max-gates",
        type=Count(0),
        default=DEFAULT_GATES,
        show_default=True,
        help="The most two-qubit gates in each circuit.",
    ),
    click.option(
        "--objective",
        type=OBJECTIVE,
        default="gates",
        show_default=True,
        help="What the search for each circuit makes small.",
    ),
    click.option(
        "--shots",
        type=Count(1),
        default=DEFAULT_SHOTS,
        show_default=True,
        help="The most for each geometry.",
    ),
    click.option("--plot", type=OUTPUT_FILE, help="Draw the curve, as .png, .svg or .pdf."),
    click.option("--csv", type=OUTPUT_FILE, help="Write the table, in hartree."),
    click.option(
        "--save",
        type=click.Path(file_okay=False, path_type=Path),
        help="A folder for each geometry's jobs and shots. The same command goes on from it.  "
        "[default on an IBM device: FILE's name with .scan]",
    ),
    click.option(
        "--dry-run", is_flag=True, help="Show the noiseless curve and the device time, and stop."
    ),
    click.option("--yes", "-y", is_flag=True, help="On an IBM device: submit without asking."),
    click.option("--retry", is_flag=True, help="Submit again the jobs that failed or are lost."),
]


def scan_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that only ``scan`` has."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
