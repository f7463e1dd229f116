"""How time and memory grow with size and steps, and how gates fall with effort."""

import time
import tracemalloc

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap

from benchmarks import families, hamlib, tables
from benchmarks.rotation_check import check_rotations
from qiskit_tt_mappers.annealing.driver import Settings
from transpiler_passes import generate_pass_manager
from transpiler_passes.frame_search.budget import count_chains
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates, two_qubit_depth

HERON = hamlib.coupling_of("heron", 0)


def sizes():
    tables.header(
        "Ten times the strings, any order, quick",
        "Hamiltonian",
        "Strings",
        "Gates / depth (CPU seconds)",
        "µs a string",
        "Peak MB",
    )
    jobs = [
        *(("`sparse_syk_12`, Heron", families.sparse_syk(12, n), HERON) for n in (1000, 10_000)),
        (
            "`heisenberg_grid_100`, heavy-hex",
            families.heisenberg_grid(10, 10),
            CouplingMap.from_heavy_hex(7),
        ),
        (
            "`heisenberg_grid_1000`, heavy-hex",
            families.heisenberg_grid(10, 100),
            CouplingMap.from_heavy_hex(21),
        ),
    ]
    for name, operator, coupling in jobs:
        result = hamlib.ours(operator, coupling, True, effort=hamlib.QUICK)
        tracemalloc.start()
        hamlib.ours(operator, coupling, True, effort=hamlib.QUICK)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        tables.row(
            name,
            len(operator),
            hamlib.cell(result),
            round(1e6 * result[2] / len(operator)),
            peak >> 20,
        )


def steps():
    tables.header(
        "Steps of a 40-site Heisenberg chain, in order, on Heron", "Steps", "Ours, quick", "Qiskit"
    )
    operator = families.heisenberg_chain(40)
    for count in (3, 30, 300):
        circuit, cells = QuantumCircuit(40), []
        gate = PauliEvolutionGate(operator, count * hamlib.TIME, synthesis=LieTrotter(reps=count))
        circuit.append(gate, circuit.qubits)
        options = {
            "basis_gates": ["cx", "rz", "sx", "x"],
            "optimization_level": 3,
            "seed_transpiler": 1,
        }
        for run, tolerance in (
            (generate_pass_manager(HERON, 1, effort=hamlib.QUICK, n_jobs=1).run, 1e-7),
            (
                lambda c, options=options: transpile(c, coupling_map=HERON, **options),
                hamlib.PEER_TOLERANCE,
            ),
        ):
            start = time.process_time()
            result = run(circuit)
            seconds = time.process_time() - start
            check_rotations(
                result,
                operator[list(range(len(operator))) * count],
                hamlib.TIME,
                tolerance=tolerance,
            )
            cells.append(
                hamlib.cell((count_two_qubit_gates(result), two_qubit_depth(result), seconds))
            )
        tables.row(count, *cells)


def efforts():
    names = ("lih_parity_12", "heisenberg_grid_60")
    tables.header(
        "Effort, any order, on Heron", "Effort", "Chains", *(f"`{name}`" for name in names)
    )
    for effort in (0.03, 0.3, 1, 4):
        results = (
            hamlib.ours(families.FAMILIES[name](), HERON, True, effort=effort) for name in names
        )
        tables.row(effort, count_chains(Settings(0, effort)), *map(hamlib.cell, results))


def objectives():
    names = {"max_3_sat_40": "heron", "hubbard_bk_50": "all-to-all", "lih_parity_12": "heron"}
    tables.header(
        "Objectives, any order, at effort 0.3",
        "Objective",
        *(f"`{n}`, {d}" for n, d in names.items()),
    )
    for objective in ("gates", "balanced", "depth"):
        operators = [(families.FAMILIES[name](), device) for name, device in names.items()]
        results = (
            hamlib.ours(
                op, hamlib.coupling_of(device, op.num_qubits), True, effort=0.3, objective=objective
            )
            for op, device in operators
        )
        tables.row(f"`{objective}`", *map(hamlib.cell, results))


if __name__ == "__main__":
    tables.cap_memory(8)
    hamlib.warm_up()
    for part in tables.chosen(["sizes", "steps", "efforts", "objectives"]):
        globals()[part]()
