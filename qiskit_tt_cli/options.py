"""Kinds of argument that several subcommands share. Nothing heavy is imported here."""

from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import click

OBJECTIVE = click.Choice(["balanced", "gates", "depth", "error"])
"""The library's objectives. Importing them from there would cost ``--help`` two seconds."""
INPUT_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT_FILE = click.Path(dir_okay=False, writable=True, path_type=Path)
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")

_MAX_DIGITS = 18
"""Keeps a count such as 1e999999999 from being written out in full."""


class Count(click.IntRange):
    """A whole number in a range, which may be written as 1e6 or 1_000_000."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        """The number, checked against the range."""
        if isinstance(value, str):
            try:
                number = Decimal(value)
            except InvalidOperation:
                self.fail(f"{value!r} is not a number.", param, ctx)
            if not number.is_finite() or number.adjusted() > _MAX_DIGITS:
                self.fail(f"{value} is too large.", param, ctx)
            if number != int(number):
                self.fail(f"{value} is not a whole number.", param, ctx)
            value = int(number)
        return super().convert(value, param, ctx)


def check_picture(path: Path | None) -> None:
    """Refuses a ``--plot`` whose suffix names no format."""
    if path is not None and path.suffix.lower() not in PICTURE_SUFFIXES:
        raise click.UsageError(f"--plot must end in one of {', '.join(PICTURE_SUFFIXES)}.")
