"""A scan's table, its CSV file and its plot."""

import csv
import io
from pathlib import Path
from typing import Any

import click

from qiskit_tt_cli import submitting
from qiskit_tt_cli.tables import print_table
from qiskit_tt_mappers.documents import write_atomically
from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.visualization import canvas

Figures = dict[str, Any]

_OTHER_SPIN = 0.5
"""States whose ⟨S²⟩ differ by this are of another spin. Whole spins differ by 2 or more."""
_CURVES: dict[str, tuple[str, dict[str, Any]]] = {
    "hartree_fock": ("Hartree-Fock", {"color": canvas.INK, "linestyle": ":"}),
    "noiseless": (
        "Circuit, without noise",
        {"color": canvas.PALETTE[1], "linestyle": "--", "zorder": 2.05},  # Just above FCI's line.
    ),
    "fci": ("FCI", {"color": canvas.INK}),
}
_CSV_COLUMNS = ("hartree_fock", "noiseless", "spin_square", "fci", "fci_spin_square")
_CSV_ESTIMATE = ("value", "error", "raw", "classical", "reliable")


def show_scan(figures: Figures) -> None:
    """A row for each geometry, and what the reader should know about some of them."""
    points = figures["points"]
    is_measured = points[0]["estimate"] is not None
    where = submitting.where(figures) if is_measured else f"compiled for {figures['device']}"
    columns = [figures["coordinate"], "2q gates", "Hartree-Fock", "No noise", "FCI"]
    if is_measured:
        columns.append("Measured")
    rows = []
    for point in points:
        row = [f"{point['coordinate']:.4g}", f"{point['circuit']['two_qubit_gates']:,}"]
        row += ["too large" if point[key] is None else f"{point[key]:.4f}" for key in _CURVES]
        if is_measured:
            row.append(_measured(point["estimate"]))
        rows.append(row)
    print_table(f"{figures['file']}: total energies in hartree, {where}\n", columns, rows)
    if is_measured:
        click.echo("\n± is one standard error, about the circuit's energy with no noise.")
    for remark, places in _remarks(points).items():
        scope = "Everywhere" if len(places) == len(points) else f"At {', '.join(places)}"
        click.echo(f"{scope}: {remark}")


def _measured(estimate: Figures) -> str:
    if not estimate["reliable"]:
        return "only noise"
    return f"{estimate['value']:.4f} ± {estimate['error']:.4f}"


def _remarks(points: list[Figures]) -> dict[str, list[str]]:
    """Each remark, with the coordinates at which it holds."""
    remarks: dict[str, list[str]] = {}
    for point in points:
        notes = list(point["notes"])
        spins = (point["spin_square"], point["fci_spin_square"])
        if None not in spins and abs(spins[0] - spins[1]) > _OTHER_SPIN:
            notes.append("The circuit's state and FCI's differ in their total spin.")
        for note in notes:
            remarks.setdefault(note, []).append(f"{point['coordinate']:.4g}")
    return remarks


def save_csv(figures: Figures, path: Path) -> None:
    """A row for each geometry. What is not known is left empty."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["coordinate", "two_qubit_gates", *_CSV_COLUMNS, *_CSV_ESTIMATE])
    for point in figures["points"]:
        estimate = point["estimate"] or {}
        writer.writerow(
            [
                point["coordinate"],
                point["circuit"]["two_qubit_gates"],
                *(point[key] for key in _CSV_COLUMNS),
                *(estimate.get(key) for key in _CSV_ESTIMATE),
            ]
        )
    write_atomically(path, text.getvalue().encode())


def save_plot(figures: Figures, path: Path) -> None:
    """Draws the curve, in the format that the suffix names. Values of only noise are left out."""
    points = sorted(figures["points"], key=lambda point: point["coordinate"])
    ax = canvas.axes(None, 6.5, 4.2)
    for key, (label, style) in _CURVES.items():
        known = [(point["coordinate"], point[key]) for point in points if point[key] is not None]
        if known:
            ax.plot(*zip(*known, strict=True), label=label, linewidth=1.2, **style)
    measured = [point for point in points if point["estimate"] and point["estimate"]["reliable"]]
    if measured:
        ax.errorbar(
            [point["coordinate"] for point in measured],
            [point["estimate"]["value"] for point in measured],
            yerr=[point["estimate"]["error"] for point in measured],
            fmt="o",
            markersize=4,
            capsize=3,
            color=canvas.PALETTE[0],
            label="Measured",
        )
        ax.set_title(f"{Path(figures['file']).name}, {submitting.where(figures)}", fontsize=10)
    ax.set(xlabel=figures["coordinate"], ylabel="Total energy, hartree")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(frameon=False, fontsize=9)
    picture = io.BytesIO()
    ax.figure.savefig(picture, format=path.suffix[1:].lower(), dpi=150)
    require("matplotlib.pyplot", "--plot").close(ax.figure)
    write_atomically(path, picture.getvalue())
