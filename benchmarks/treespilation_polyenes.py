"""The treespilation paper's two polyenes, and gates against accuracy as in its figure 6."""

import numpy as np
from pyscf import gto, mcscf

from benchmarks import checks, tables
from qiskit_tt_mappers import adapt_vqe, as_problem, get_device
from qiskit_tt_mappers.chemistry.energies import fci_energy
from qiskit_tt_mappers.chemistry.integrals import total_hamiltonian
from transpiler_passes import compile_ansatz

EFFORT = 0.3
PAPER = tables.PUBLISHED["treespilation"]["polyenes"]
DOUBLE_BOND, SINGLE_BOND, HYDROGEN_BOND = 1.35, 1.46, 1.09  # In ångström.
METHODS = {"treespilation": {"cost": "shared"}, "frame": {}}


def polyene(carbons):
    """The π orbitals at the Fermi level of a flat all-trans chain with angles of 120°."""

    def towards(degrees, length):
        return length * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0])

    atoms, place = [("H", towards(150, HYDROGEN_BOND))], np.zeros(3)
    for k in range(carbons):
        side = 1 if k % 2 else -1
        atoms += [("C", place), ("H", place + towards(90 * side, HYDROGEN_BOND))]
        length = HYDROGEN_BOND if k == carbons - 1 else SINGLE_BOND if k % 2 else DOUBLE_BOND
        place = place + towards(-30 * side, length)
    molecule = gto.M(atom=[*atoms, ("H", place)], basis="cc-pvdz", symmetry="Cs", verbose=0)
    space = mcscf.CASCI(molecule.RHF().density_fit().run(), carbons, carbons)
    space.mo_coeff = space.sort_mo_by_irrep({'A"': carbons}, {'A"': 0})
    return as_problem(space)


def gates(ansatz, device, method, problem, accuracy):
    """The two-qubit gates of a circuit that was verified, and simulated to be that accurate."""
    device = get_device(device)
    compiled = compile_ansatz(ansatz, device, method, 1, EFFORT, 1, **METHODS[method])
    compiled.verify(device)
    energy = checks.energy(compiled.circuit, compiled.observable(total_hamiltonian(problem)))
    assert -1e-8 < energy - fci_energy(problem) <= accuracy + 1e-8
    return compiled.two_qubit_gates


def main():
    columns = ("Ansatz", "Generators", "mHa", "Treespilation", "Frame search", "Paper")
    tables.header(f"Two-qubit gates on Eagle, at effort {EFFORT}", *columns)
    for name in tables.chosen(["c6h8", "c8h10"]):
        problem = polyene(int(name[1]))
        for pool in ("fermionic", "majoranic"):
            for accuracy in (3e-2, 1e-2, 1e-3):
                ansatz = adapt_vqe(problem, pool=pool, accuracy=accuracy, max_generators=1000)
                counts = [gates(ansatz, "eagle", method, problem, accuracy) for method in METHODS]
                paper = PAPER[f"{name}_{pool}"][-1] if accuracy == 1e-3 else ""
                tables.row(
                    f"`{name}_{pool}`", len(ansatz.angles), f"{1e3 * accuracy:g}", *counts, paper
                )


if __name__ == "__main__":
    main()
