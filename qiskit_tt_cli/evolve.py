"""The arguments of ``qiskit-tt evolve``. Nothing heavy is imported until they have been checked."""

import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from qiskit_tt_cli.options import OBJECTIVE, OUTPUT_FILE, Count, check_picture

MODELS = ("hubbard", "spinless", "kitaev", "anderson")
LATTICES = ("square", "triangular", "hexagonal", "kagome")
STATES = ("neel", "domain-wall", "singlets", "triplets", "free")
METHODS = ("auto", "sliding", "swap_network", "ladder", "compact", "frame")

STATE_OPTIONS = ("state", "holes", "doublons", "particles")
"""They choose a model's first state, and are named as ``lattice_model``'s arguments."""
LATTICE_OPTIONS = ("lattice", "periodic", "hopping", "interaction", "flux", "twist")
"""Likewise for its Hamiltonian."""
_ONLY_WITH_SHOTS = ("every", "plot", "csv", "controls", "batch", "yes")
_ONLY_WITHOUT_SHOTS = ("baseline", "qpy", "qasm", "mapper")


class Radians(click.ParamType):
    """A number, or a multiple of π such as pi, 2pi/3 or -0.5*pi."""

    name = "radians"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """The angle."""
        parts = re.fullmatch(r"(-?)([\d.]*)\*?(?:pi|π)(?:/([\d.]+))?", str(value).lower())
        try:
            if parts is None:
                return float(value)
            sign, factor, divisor = parts.groups()
            return float(sign + (factor or "1")) * math.pi / float(divisor or 1)
        except (ValueError, ZeroDivisionError):
            self.fail(
                f"{value!r} is neither a number nor a multiple of pi, as in pi/2.", param, ctx
            )


class Numbers(click.ParamType):
    """Whole numbers with commas or spaces between them. ``words`` may stand among them."""

    name = "numbers"

    def __init__(self, example: str, words: tuple[str, ...] = ()) -> None:
        self._example = example
        self._words = words

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """The list."""
        entries = value.lower().replace(",", " ").split()
        if not all(re.fullmatch(r"[0-9]{1,9}", entry) or entry in self._words for entry in entries):
            self.fail(f"it lists {self._example}, not {value!r}.", param, ctx)
        return [entry if entry in self._words else int(entry) for entry in entries]


_SITES = Numbers("site numbers or the word centre, as in 3,8", words=("centre", "center"))
_MODEL = [
    click.argument("model"),
    click.argument("size", required=False),
    click.option(
        "--lattice", type=click.Choice(LATTICES, case_sensitive=False), help="[default: square]"
    ),
    click.option("--periodic", is_flag=True, default=None, help="Wrap both axes around."),
    click.option(
        "--periodic-axis",
        type=click.Choice(["x", "y"]),
        help="Wrap one axis around. x is the first number of SIZE.",
    ),
    click.option("--hopping", type=float, help="t.  [default: 1]"),
    click.option("--interaction", type=float, help="U, V or Δ.  [default: 4]"),
    click.option("--flux", type=Radians(), help="Through each cell or a ring, such as pi/2."),
    click.option(
        "--twist", type=Radians(), nargs=2, help="The phases across the boundaries of x and y."
    ),
    click.option(
        "--state",
        type=click.Choice(STATES, case_sensitive=False),
        help="The first state. free is the ground state of the hopping.  [default: neel]",
    ),
    click.option("--holes", type=_SITES, metavar="centre|3,8", help="Sites that start empty."),
    click.option("--doublons", type=_SITES, metavar="SITES", help="Sites that start full."),
    click.option(
        "--particles",
        type=Numbers("the number of each spin, as in 4,3"),
        metavar="UP,DOWN",
        help="For --state free.  [default: half filling]",
    ),
    click.option(
        "--occupied",
        type=Numbers("mode numbers, as in 0,3,4"),
        metavar="0,3,4",
        help="The filled modes, in place of --state.  [default for an FCIDUMP: the first orbitals]",
    ),
]
_CIRCUIT = [
    click.option("--time", type=float, default=1.0, show_default=True, help="The whole time."),
    click.option(
        "--steps",
        type=Count(1),
        default=1,
        help="Trotter steps.  [default: 1; with --shots, steps of at most 0.3/t]",
    ),
    click.option(
        "--order",
        type=click.Choice([1, 2, 4, 6, 8]),
        default=2,
        show_default=True,
        help="Of the Trotter formula.",
    ),
    click.option(
        "--method",
        type=click.Choice(METHODS),
        default="auto",
        show_default=True,
        help="ladder is two rows of qubits, one for each spin.",
    ),
    click.option("--objective", type=OBJECTIVE, default="balanced", show_default=True),
    click.option(
        "--seed", type=click.IntRange(0), default=0, show_default=True, help="Fixes the result."
    ),
    click.option(
        "--effort", type=float, default=1.0, show_default=True, help="Scales the searches."
    ),
    click.option("--jobs", type=int, help="Workers.  [default: all cores]"),
]
_RUN = [
    click.option(
        "--shots",
        type=Count(1),
        help="Run the quench, with this many shots for all times together.",
    ),
    click.option(
        "--dry-run",
        is_flag=True,
        help="Forecast the run's device time and signal, and stop.  [default shots: 10,000 a time]",
    ),
    click.option(
        "--every", type=Count(1), default=1, help="With --shots: measure after every so many steps."
    ),
    click.option(
        "--controls/--no-controls",
        default=True,
        help="With --shots: compute the classical answer, which may take minutes.",
    ),
    click.option("--batch", is_flag=True, help="On an IBM device: submit the jobs as a batch."),
    click.option("--yes", "-y", is_flag=True, help="On an IBM device: submit without asking."),
]
_OUTPUTS = [
    click.option(
        "--baseline/--no-baseline",
        default=True,
        help="Without --shots: compare with Jordan-Wigner at Qiskit's level 3.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON in place of tables."),
    click.option("--plot", type=OUTPUT_FILE, help="With --shots: draw it, as .png, .svg or .pdf."),
    click.option("--csv", type=OUTPUT_FILE, help="With --shots: write every value as CSV."),
    click.option("--qpy", type=OUTPUT_FILE, help="Write the circuit as QPY."),
    click.option("--qasm", type=OUTPUT_FILE, help="Write the circuit as OpenQASM 3."),
    click.option("--mapper", type=OUTPUT_FILE, help="Write the mapper."),
    click.option(
        "--save",
        type=OUTPUT_FILE,
        help="Write the compiled evolution. With --shots: keep the run in a new file, for "
        "qiskit-tt finish.  [default on an IBM device: MODEL-SIZE.estimate.json]",
    ),
]


def evolve_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the arguments, all but the device."""
    for option in reversed(_MODEL + _CIRCUIT + _RUN + _OUTPUTS):
        command = option(command)
    return command


def run_evolve(options: dict[str, Any]) -> None:
    """Refuses arguments that do not go together, and then compiles or runs."""
    is_run = options["shots"] is not None or options["dry_run"]
    if is_run:
        _refuse(
            _ONLY_WITHOUT_SHOTS, "is for a single circuit, so it excludes --shots and --dry-run"
        )
        if not _is_given("steps"):
            options = options | {"steps": None}  # The quench chooses them.
    else:
        _refuse(_ONLY_WITH_SHOTS, "is for a run. Add --shots")
    check_picture(options["plot"])
    if options["occupied"] is not None:
        _refuse(STATE_OPTIONS, "chooses the first state, so it excludes --occupied")
    if options["model"].lower() in MODELS:
        options = options | {"model": options["model"].lower(), "shape": _shape(options)}
    elif Path(options["model"]).is_file():
        names = ("size", "periodic_axis", *LATTICE_OPTIONS, *STATE_OPTIONS)
        _refuse(names, "goes with a model's name, not with a file")
        options = options | {"shape": None}
    else:
        raise click.UsageError(
            f"{options['model']!r} is neither a file nor one of {', '.join(MODELS)}."
        )
    from qiskit_tt_cli import evolving

    if is_run:
        evolving.run_series(options)
    else:
        evolving.compile_one(options)


def _shape(options: dict[str, Any]) -> tuple[int, int]:
    size = re.fullmatch(r"(\d{1,9})(?:[x×](\d{1,9}))?", (options["size"] or "").lower())
    if size is None:
        raise click.UsageError(f"{options['model']} needs a SIZE, such as 20 for a chain or 4x4.")
    if options["periodic"]:
        _refuse(["periodic_axis"], "wraps one axis, so it excludes --periodic")
    return int(size[1]), int(size[2] or 1)


def _is_given(name: str) -> bool:
    source = click.get_current_context().get_parameter_source(name)
    return source is not click.core.ParameterSource.DEFAULT


def _refuse(names: Iterable[str], reason: str) -> None:
    """Refuses the first of these options that the user gave."""
    for name in names:
        if _is_given(name):
            flag = "SIZE" if name == "size" else f"--{name.replace('_', '-')}"
            raise click.UsageError(f"{flag} {reason}.")
