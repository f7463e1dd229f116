"""The treespilation paper's comparison of four ADAPT-VQE pools, on its Sycamore graph."""

from benchmarks import cases, checks, tables
from benchmarks.state_gates import JORDAN_WIGNER, baseline, sizes
from qiskit_tt_mappers import adapt_vqe, get_device
from transpiler_passes import compile_ansatz

EFFORT = 0.3
PAPER = tables.PUBLISHED["treespilation"]["lih_on_sycamore"]


def main():
    problem, hamiltonian = cases.problem("lih"), cases.hamiltonian("lih")
    device = get_device("sycamore")
    columns = ("Generators", "Qiskit level 3", "Treespilation", "Frame search", "Paper")
    tables.header(f"LiH within 1 mHa: two-qubit gates at effort {EFFORT}", "Pool", *columns)
    for pool in tables.chosen(PAPER):
        ansatz = adapt_vqe(problem, pool=pool)
        plain = baseline(ansatz, device, range(3))
        energy = checks.energy(plain, JORDAN_WIGNER.map(hamiltonian).apply_layout(plain.layout))
        assert abs(energy - checks.expected_energy("lih_fermionic")) < 1e-3, pool
        counts = [sizes(plain)["two_qubit_gates"]]
        for method in ("treespilation", "frame"):
            compiled = compile_ansatz(ansatz, device, method, seed=1, effort=EFFORT)
            compiled.verify(device)
            error = checks.energy(compiled.circuit, compiled.observable(hamiltonian)) - energy
            assert abs(error) < 1e-5, (pool, method, error)
            counts.append(compiled.two_qubit_gates)
        tables.row(f"`{pool}`", len(ansatz.angles), *counts, PAPER[pool])


if __name__ == "__main__":
    main()
