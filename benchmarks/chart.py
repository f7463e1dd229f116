"""Draws the chart of the ansatz benchmarks from the first table of their page."""

from pathlib import Path

from benchmarks import cases
from qiskit_tt_mappers.visualization import plot_comparison

DOCS = Path(__file__).parent.parent / "docs"
COLUMNS = {"Frame search": 1, "Treespilation": 2, "Qiskit level 3, Jordan-Wigner": 4}


def main():
    results = {}
    for line in (DOCS / "benchmarks-ansatzes.md").read_text().splitlines():
        cells = [cell.strip(" `*") for cell in line.strip("|").split("|")]
        if cells[0] in cases.ADAPT and cells[0] not in results:
            results[cells[0]] = {name: int(cells[k].split("/")[-1]) for name, k in COLUMNS.items()}
    figure = plot_comparison(results, label="Two-qubit gates on IBM Eagle (log scale)", log=True)
    figure.set_size_inches(7.5, 4.6)
    figure.savefig(DOCS / "gates.png", dpi=100)


if __name__ == "__main__":
    main()
