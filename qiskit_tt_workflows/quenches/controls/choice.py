"""The best cheap classical answer for a quench, or a plain statement that there is none."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.progress import Progress
from qiskit_tt_workflows.quenches.controls import matrix_products
from qiskit_tt_workflows.quenches.controls.free import FreeSolver
from qiskit_tt_workflows.quenches.controls.matrix_products import MatrixProductSolver
from qiskit_tt_workflows.quenches.controls.sector import SectorSolver
from qiskit_tt_workflows.quenches.controls.series import ControlTask

_SMOOTH_POINTS = 40
"""The exact curve gets at least this many times where that is cheap, so that it plots smoothly."""
_MAX_SMOOTH_STATES = 100_000
"""Beyond this many states, it gets only the measured times."""


class Controls(NamedTuple):
    """Classical values of products of occupations. Each list stops where it cannot be trusted.

    Attributes:
        exact: Of the true evolution: at time 0, and then ``subdivisions`` times in each interval.
        noiseless: Of the circuits without noise, at each measured time.
        subdivisions: See ``exact``.
        note: How they were found and how far they reach, or why there are none.
        approximate: Whether they are a converged approximation.
    """

    exact: list[list[float]]
    noiseless: list[list[float]]
    subdivisions: int
    note: str
    approximate: bool = False

    @classmethod
    def none(cls, reason: str) -> "Controls":
        """No values."""
        note = f"There is no classical control: {reason}"
        return cls(exact=[], noiseless=[], subdivisions=1, note=note)


def find_controls(task: ControlTask, progress: bool | None = None) -> Controls:
    """Exact values where they can be had, and else converged ones."""
    smooth = math.ceil(_SMOOTH_POINTS / len(task.formulas))
    free = FreeSolver.of(task)
    if free is not None:
        return _solved(free, task, smooth, progress)
    with Progress("Listing the states for the exact answer", shown=progress):
        sector = SectorSolver.of(task)
    if sector is not None:
        is_cheap = len(sector.determinants) <= _MAX_SMOOTH_STATES
        return _solved(sector, task, smooth if is_cheap else 1, progress)
    too_large = "the model is too large for an exact answer."
    if not MatrixProductSolver.suits(task):
        return Controls.none(f"{too_large} Matrix product states need even terms on two sites.")
    try:
        solver = MatrixProductSolver(task)
    except ImportError as error:
        return Controls.none(f"{too_large} {error}")
    controls = _solved(solver, task, 1, progress)
    if len(controls.exact) < 2 and not controls.noiseless:
        return Controls.none(f"{too_large} Nor do {solver.name} converge at the first time.")
    return controls._replace(note=_convergence_note(solver.name, controls, task), approximate=True)


def _solved(
    solver: FreeSolver | SectorSolver | MatrixProductSolver,
    task: ControlTask,
    subdivisions: int,
    progress: bool | None,
) -> Controls:
    def collected(rows: Iterable[Array], count: int, label: str) -> list[list[float]]:
        found = []
        with Progress(label, total=count, shown=progress) as step:
            for row in islice(rows, count):
                found.append(row.tolist())
                step.advance()
        return found

    times = len(task.formulas)
    return Controls(
        exact=collected(solver.exact(subdivisions), 1 + subdivisions * times, "Exact evolution"),
        noiseless=collected(solver.noiseless(), times, "Circuits without noise"),
        subdivisions=subdivisions,
        note=f"The controls are exact, by {solver.name}.",
    )


def _convergence_note(name: str, controls: Controls, task: ControlTask) -> str:
    note = (
        f"The controls are approximate, by {name}. A run with half of that agrees to "
        f"{matrix_products.TOLERANCE}."
    )
    reached = {
        "exact evolution": max(0, len(controls.exact) - 1),
        "circuits without noise": len(controls.noiseless),
    }
    for kind, count in reached.items():
        if count < len(task.formulas):
            note += f" After time {count * task.interval:g} there is none for the {kind}."
    return note
