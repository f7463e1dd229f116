"""The words and the table of ``run`` and ``finish``."""

from typing import Any

import click

from qiskit_tt_cli.tables import _print

Figures = dict[str, Any]
_WHERE = {
    "real": "on {device}",
    "reported": "simulated with the noise that {device} reports",
    "typical": "simulated on {device} with a Heron's typical noise",
}


def where(figures: Figures) -> str:
    """The device, and whether it was simulated."""
    return _WHERE[figures["noise"]].format(**figures)


def heading(figures: Figures) -> str:
    """The molecule, the circuit and the device."""
    return (
        "{file}: {electrons} electrons in {modes} modes; {circuit[qubits]}-qubit circuit with "
        "{circuit[two_qubit_gates]:,} two-qubit gates, ".format(**figures)
        + where(figures)
    )


def cost_line(cost: Figures) -> str:
    """What is about to be submitted."""
    seconds = cost["device_seconds"]
    time = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.1f} min"
    return (
        "{shots:,} shots in about {circuits:,} circuits and {jobs} jobs: ".format(**cost)
        + f"about {time} on an IBM device."
    )


def energies(figures: Figures) -> dict[str, Any]:
    """The total energies that are known, by name. The estimate comes with its error."""
    result, known, sqd = figures["estimate"], figures["energies"], figures.get("sqd", {})
    rows = {
        "Corrected": (result["value"], result["error"]),
        "Raw": result["raw"],
        "Hartree-Fock": known["hartree_fock"],
        "Nearest twin, no device": result["classical"],
        "Circuit, without noise": known["circuit"],
        "Sampled subspace": sqd.get("energy"),
        "Random subspace, no device": sqd.get("random"),
        "Selected subspace, no device": sqd.get("classical"),
        "FCI": known["fci"],
    }
    return {name: value for name, value in rows.items() if value is not None}


def show_energy(figures: Figures) -> None:
    """The estimate beside its controls, and what to make of it."""
    result, exact, rows = figures["estimate"], figures["energies"]["fci"], []
    for name, entry in energies(figures).items():
        value, error = entry if isinstance(entry, tuple) else (entry, None)
        row = [name, f"{value:.6f}", "" if error is None else f"± {error:.6f}"]
        rows.append(row if exact is None else [*row, f"{round(1e3 * (value - exact), 1) + 0:.1f}"])
    columns = ("Total energy", "Hartree", "Standard error", "Above FCI, mHa")
    _print(heading(figures) + "\n", columns[: len(rows[0])], rows)
    click.echo(f"\nThe twins kept {max(0, result['signal']):.0%} of their signal.")
    if abs(result["value"] - result["classical"]) < 2 * result["error"]:
        click.echo("The nearest twin is within two errors, so the device has added nothing to it.")
    if sqd := figures.get("sqd"):
        click.echo("Each subspace has {size:,} of {full_size:,} determinants.".format(**sqd))
