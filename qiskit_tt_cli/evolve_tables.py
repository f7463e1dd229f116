"""The tables of ``qiskit-tt evolve``."""

import sys
from contextlib import redirect_stdout
from typing import Any

import click
import numpy as np

from qiskit_tt_cli.tables import print_table
from qiskit_tt_workflows import QuenchResult
from qiskit_tt_workflows.quenches.figure import control_title, main_curves
from qiskit_tt_workflows.reports.evolution import site_errors


def show_sizes(figures: dict[str, Any]) -> None:
    """The gates and depth of each method that was tried, and of Qiskit's circuit."""

    def cells(sizes: dict[str, int] | None) -> list[str]:
        if sizes is None:
            return ["not run", "", "", "", ""]
        steps = sizes["steps"]
        gates = sizes["two_qubit_gates"]
        depth = sizes["two_qubit_depth"]
        totals = [f"{steps:,}", f"{gates:,}", f"{depth:,}"]
        return [*totals, f"{gates / steps:,.1f}", f"{depth / steps:,.1f}"]

    taken = figures["method"]
    rows = {f"{taken} (taken)": figures["circuit"]}
    rows |= {name: sizes for name, sizes in figures["candidates"].items() if name != taken}
    rows["Jordan-Wigner, level 3"] = figures["baseline"]
    print_table(
        "{model}: {modes} modes on {circuit[qubits]} qubits of {device}; time {time:g} at order "
        "{order}\n".format(**figures),
        ("Method", "Steps", "2q gates", "2q depth", "Gates/step", "Depth/step"),
        ([name, *cells(sizes)] for name, sizes in rows.items()),
    )


def show_forecast(about: dict[str, Any], where: str, *, to_errors: bool) -> None:
    """For each time, the circuit's size and what the noise is expected to leave of its signal."""
    rows = []
    for point in about["forecast"]:
        error = "only noise" if point["noise_only"] else f"{point['error']:.3f}"
        sizes = [f"{point[key]:,}" for key in ("steps", "two_qubit_gates")]
        rows.append([f"{point['time']:g}", *sizes, f"{point['signal']:.0%}", error])
    with redirect_stdout(sys.stderr if to_errors else sys.stdout):
        print_table(
            f"{about['model']} on {about['qubits']} qubits, {where}. The forecast:\n",
            ("Time", "Steps", "2q gates", "Signal left", "Error of an occupation"),
            rows,
        )
        click.echo()


def show_quench(result: QuenchResult) -> None:
    """A table for each main curve, and how far all sites are from the controls."""
    exact = control_title(result.approximate)
    for name, column, title in main_curves(result, result.focus):
        curve = result[name]
        rows = []
        for k, time in enumerate(result.times):
            measured = f"{curve.values[k, column]:.3f} ± {curve.errors[k, column]:.3f}"
            others = [array[k, column] for array in (curve.raw, curve.noiseless, curve.exact)]
            cells = ["none" if np.isnan(value) else f"{value:.3f}" for value in others]
            rows.append([f"{time:g}", measured if result.reliable[k] else "only noise", *cells])
        print_table(f"\n{title}\n", ("Time", "Device", "Uncorrected", "Without noise", exact), rows)
    errors = site_errors(result)
    lines = ["", result.control]
    if errors["noise"] is not None:
        lines.append(
            f"Noise: the sites' values are {errors['noise']:.3f} (RMS) from the circuits without "
            f"noise, and {errors['uncorrected']:.3f} uncorrected. "
            f"{errors['within_two_errors']:.0%} are within two errors."
        )
    if errors["trotter"] is not None:
        lines.append(
            f"Trotter error: those circuits are {errors['trotter']:.3f} (RMS) from the truth."
        )
    click.echo("\n".join(lines))
