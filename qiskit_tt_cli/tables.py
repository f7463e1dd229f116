"""The command's tables."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

_SIZES = ("qubits", "two_qubit_gates", "two_qubit_depth", "depth")
_ENERGIES = {"hartree_fock": "Hartree-Fock", "circuit": "Circuit, simulated", "fci": "FCI"}
_METHODS = {"frame": "Frame search", "treespilation": "Treespilation", "bonsai": "Bonsai"}
_ANSATZES = {"uccsd": "UCCSD", "adapt": "ADAPT-VQE"}
_BASELINE = "Jordan-Wigner, level 3"


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints plain text, whose first column is aligned left and the others right."""
    table = Table(columns[0], box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns[1:]:
        table.add_column(column, justify="right")
    for row in rows:
        table.add_row(*row)
    console = Console(markup=False, highlight=False)
    console.print(title, soft_wrap=True)
    console.print(table)


def print_sizes(title: str, circuits: Iterable[tuple[str, dict[str, int]]]) -> None:
    """Prints the name and the sizes of each circuit. Such tables line up with each other."""
    print_table(
        title,
        ("Circuit", "Qubits", "Two-qubit gates", "Their depth", "Full depth"),
        (
            [name.ljust(len(_BASELINE)), *(f"{sizes[key]:,}" for key in _SIZES)]
            for name, sizes in circuits
        ),
    )


def show_circuit(figures: dict[str, Any]) -> None:
    """The molecule, its state, and the size of our circuit."""
    if "budget" in figures:
        state = f"the best state for {figures['budget']['max_gates']:,} gates"
    else:
        state = _ANSATZES[figures["ansatz"]]
    count = figures["generators"]
    print_sizes(
        f"{figures['file']}: {figures['electrons']} electrons in {figures['modes']} modes; {state} "
        f"with {count:,} {'excitation' if count == 1 else 'excitations'}, on {figures['device']}\n",
        [(_METHODS[figures["method"]], figures["circuit"])],
    )


def show_baseline(figures: dict[str, Any]) -> None:
    """The size of the same state from Qiskit, or why it was not built."""
    if figures["baseline"] is not None:
        print_sizes("", [(_BASELINE, figures["baseline"])])
    elif figures["baseline_note"]:
        print(f"\nNot compared with Qiskit: {figures['baseline_note']}", flush=True)


def show_energies(figures: dict[str, Any]) -> None:
    """The total energies, and for a budget how its state was found."""
    exact = figures["energies"]["fci"]
    energies = [(name, figures["energies"][key]) for key, name in _ENERGIES.items()]
    budget = figures.get("budget")
    if budget:
        energies.insert(1, ("Circuit, predicted", budget["energy"]))
    rows = []
    for name, value in energies:
        gap = "" if None in (value, exact) else f"{1e3 * (value - exact):.3f}"
        rows.append((name, "too large" if value is None else f"{value:.8f}", gap))
    print_table("", ("Total energy", "Hartree", "Above FCI, mHa"), rows)
    if budget:
        print(f"\nThe prediction is {budget['method']}.")
        if budget["spin_square"] is not None:
            print(f"The state has ⟨S²⟩ = {budget['spin_square']:.2f}.")
        for note in budget["notes"]:
            print(note)


def show_map(figures: dict[str, Any]) -> None:
    """Each mapper's weights."""
    print_table(
        "{file}: Pauli weights on {modes} modes; Bonsai is grown on {device}\n".format(**figures),
        ("Mapper", "Terms", "Total", "Mean", "Largest"),
        (
            (
                name,
                f"{w['terms']:,}",
                f"{w['total_weight']:,}",
                f"{w['mean_weight']:.2f}",
                str(w["max_weight"]),
            )
            for name, w in figures["mappers"].items()
        ),
    )
