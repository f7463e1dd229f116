"""The treespilation paper's comparison: search settings, and the Pauli and transpiled costs."""

from benchmarks import cases, tables
from benchmarks.state_gates import checked

NAMES = ["lih_fermionic", "lih_majoranic", "n2_cas66_fermionic"]
SEARCHES = ("connected", "free", "modes")


def main():
    tables.header(
        "Two-qubit gates: Pauli cost / transpiled cost",
        "Ansatz",
        "Device",
        *(f"`{s}`" for s in SEARCHES),
    )
    for name in tables.chosen(NAMES):
        for topology in tables.chosen(cases.TOPOLOGIES):
            cells = [
                [
                    checked(name, topology, "treespilation", search=search, cost=cost, effort=0.2)[
                        0
                    ].two_qubit_gates
                    for cost in ("pauli", "transpiled")
                ]
                for search in SEARCHES
            ]
            tables.row(f"`{name}`", topology, *cells)


if __name__ == "__main__":
    main()
