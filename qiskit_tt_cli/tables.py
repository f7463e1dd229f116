"""The command's tables."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

_SIZES = ("qubits", "two_qubit_gates", "two_qubit_depth", "depth")
_ENERGIES = {"hartree_fock": "Hartree-Fock", "circuit": "Circuit, simulated", "fci": "FCI"}


def _print(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(columns[0], box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns[1:]:
        table.add_column(column, justify="right")
    for row in rows:
        table.add_row(*row)
    console = Console(markup=False, highlight=False)
    console.print(title, soft_wrap=True)
    console.print(table)


def show_compile(figures: dict[str, Any]) -> None:
    """Sizes beside the baseline, and energies."""
    circuits = {
        figures["method"]: figures["circuit"],
        "Jordan-Wigner, level 3": figures["baseline"],
    }
    state = figures["ansatz"]
    if "budget" in figures:
        state = f"the best state for {figures['budget']['max_gates']:,} gates,"
    _print(
        "{file}: {electrons} electrons in {modes} modes; {state} with {generators} generators, "
        "on {device}\n".format(state=state, **figures),
        ("Circuit", "Qubits", "2q gates", "2q depth", "Depth"),
        (
            [name, *(f"{sizes[key]:,}" if sizes else "not run" for key in _SIZES)]
            for name, sizes in circuits.items()
        ),
    )
    exact, rows, budget = figures["energies"]["fci"], [], figures.get("budget")
    energies = [(name, figures["energies"][key]) for key, name in _ENERGIES.items()]
    if budget:
        energies.insert(1, ("Circuit, predicted", budget["energy"]))
    for name, value in energies:
        gap = "" if None in (value, exact) else f"{1e3 * (value - exact):.3f}"
        rows.append((name, "too large" if value is None else f"{value:.8f}", gap))
    _print("", ("Total energy", "Hartree", "Above FCI, mHa"), rows)
    if budget:
        print("", f"The prediction is {budget['method']}.", *budget["notes"], sep="\n")


def show_map(figures: dict[str, Any]) -> None:
    """Each mapper's weights."""
    _print(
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
