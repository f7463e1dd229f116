"""How time and memory grow with size and steps."""

import time
import tracemalloc

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap

from benchmarks import families, hamlib, tables
from benchmarks.rotation_check import check_rotations
from transpiler_passes import generate_pass_manager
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


if __name__ == "__main__":
    tables.cap_memory(8)
    hamlib.warm_up()
    for part in tables.chosen(["sizes", "steps"]):
        globals()[part]()
