"""The words and the tables of ``run`` and ``finish``."""

import math
import warnings
from typing import Any

import click

from qiskit_tt_cli.submitting import where
from qiskit_tt_cli.tables import print_table

Figures = dict[str, Any]
_CONTROLS = {
    "exact": "Circuit, without noise",
    "truncated": "Circuit, largest determinants",
    "twin": "Nearest solvable state",
}
_MULTIPLETS = ("singlet", "doublet", "triplet", "quartet", "quintet", "sextet", "septet")


def show_gates(figures: Figures) -> None:
    """The molecule, and its circuit beside the same state under Jordan-Wigner."""
    rows = []
    for name, key in (("This circuit", "circuit"), ("Jordan-Wigner, Qiskit's level 3", "baseline")):
        if sizes := figures.get(key):
            counts = (sizes["qubits"], sizes["two_qubit_gates"], sizes["two_qubit_depth"])
            rows.append([name, *(f"{count:,}" for count in counts)])
    heading = "{file}: {electrons} electrons in {modes} modes, ".format(**figures) + where(figures)
    print_table(
        heading + "\n", ("The same state", "Qubits", "Two-qubit gates", "Their depth"), rows
    )


def spin_lines(figures: Figures) -> str:
    """The spin that was taken, and whether the exact ground state has another."""
    unpaired = figures["spin"]["unpaired"]
    taken = f"\nSpin: taken as {_multiplet(unpaired)}, with {unpaired} unpaired electrons."
    mismatch = _spin_mismatch(figures)
    return taken if mismatch is None else f"{taken} But {mismatch}"


def warn_of_spin(figures: Figures) -> None:
    """The same doubt as a warning, for output that is JSON."""
    if mismatch := _spin_mismatch(figures):
        taken = _multiplet(figures["spin"]["unpaired"])
        warnings.warn(f"the spin was taken as {taken}, but {mismatch}", stacklevel=1)


def _spin_mismatch(figures: Figures) -> str | None:
    square = figures["spin"]["fci_square"]
    if square is None:
        return None
    unpaired = round(math.sqrt(1 + 4 * square) - 1)  # ⟨S²⟩ = S(S + 1), and this is 2S.
    if unpaired <= figures["spin"]["unpaired"]:
        return None
    return (
        f"FCI's state has another spin: it is {_multiplet(unpaired)}, with ⟨S²⟩ = {square:.2f}. "
        f"For that state give --spin {unpaired}, or MS2={unpaired} in an FCIDUMP."
    )


def _multiplet(unpaired: int) -> str:
    return f"a {_MULTIPLETS[unpaired]}" if unpaired < len(_MULTIPLETS) else f"S = {unpaired / 2:g}"


def energies(figures: Figures) -> dict[str, Any]:
    """The total energies that are known, by name. The estimate comes with its error."""
    result = figures["estimate"]
    known = figures["energies"]
    sqd = figures.get("sqd", {})
    rows = {
        "Measured, corrected": (result["value"], result["error"]),
        "Measured, raw": result["raw"],
        "Hartree-Fock": known["hartree_fock"],
        _CONTROLS[result["control"]]: result["classical"],
    }
    if known["circuit"] is not None:
        rows[_CONTROLS["exact"]] = known["circuit"]
    rows |= {
        "Sampled subspace": sqd.get("energy"),
        "Random subspace, no device": sqd.get("random"),
        "Selected subspace, no device": sqd.get("classical"),
        "FCI": known["fci"],
    }
    return {name: value for name, value in rows.items() if value is not None}


def show_energy(figures: Figures) -> None:
    """The estimate beside its controls, and what to make of it."""
    result = figures["estimate"]
    exact = figures["energies"]["fci"]
    rows = []
    for name, entry in energies(figures).items():
        value, error = entry if isinstance(entry, tuple) else (entry, None)
        row = [name, f"{value:.6f}", "" if error is None else f"± {error:.6f}"]
        if exact is not None:
            row.append(f"{round(1e3 * (value - exact), 1) + 0:.1f}")  # Adding 0 turns −0 into 0.
        rows.append(row)
    columns = ("Total energy", "Hartree", "Standard error", "Above FCI, mHa")
    print_table("", columns[: len(rows[0])], rows)
    click.echo(
        "\nNoise shrank the known results of the calibration circuits to "
        f"{max(0, result['signal']):.0%} of their true size."
    )
    if result["control"] == "exact":
        click.echo("This circuit is small enough to compute exactly, so it only tests the device.")
    elif abs(result["value"] - result["classical"]) < 2 * result["error"]:
        click.echo("The classical value is within two errors, so the device has added nothing.")
    if sqd := figures.get("sqd"):
        click.echo("Each subspace has {size:,} of {full_size:,} determinants.".format(**sqd))
