"""compile_evolution beside Qiskit's level 3 and a plain swap network.

Name tables to run fewer: line, grid, others, cost, convergence, free, accuracy. Our Hamiltonians
have their modes renumbered at random, and every circuit passes ``verify`` on its device.
"""

import subprocess
import sys
import time

import numpy as np

from benchmarks import dynamics_peers, tables
from benchmarks.dynamics_accuracy import accuracy, convergence, free
from qiskit_tt_mappers import get_device, lattice_model
from transpiler_passes import compile_evolution

HUBBARD = [(1, 60), (2, 20), *((side, side) for side in range(3, 9))]
SPINLESS = [(side, side) for side in (4, 6, 8, 10)]


def model(rows, columns, spins):
    return lattice_model(
        ("spinless", "hubbard")[spins - 1], rows, columns, interaction=4 * spins - 4
    )


def ours(hamiltonian, occupied, device, **options):
    modes = np.random.default_rng(1).permutation(hamiltonian.register_length).tolist()
    options = {"time": 1.0, "steps": 10, "seed": 1, "n_jobs": 1, **options}
    filled = [modes[mode] for mode in occupied]
    compiled = compile_evolution(
        hamiltonian.permute_indices(modes), device, occupied=filled, **options
    )
    compiled.verify(device)
    return compiled


def size(compiled):
    return np.array([compiled.two_qubit_gates, compiled.two_qubit_depth])


def rounded(values):
    return [f"{value:.1f}".removesuffix(".0") for value in values]


def steps_of(hamiltonian, occupied, device, **options):
    """The method, and a step: each further one, and the mean of ten without and with idle gates."""
    compiled = ours(hamiltonian, occupied, device, **options)
    whole = ours(hamiltonian, occupied, device, drop_idle=False, **options)
    further = size(compiled.at_times([1.0], steps=[11])[0]) - size(compiled)
    return (
        compiled.method,
        rounded(further),
        rounded(size(whole) / 10),
        rounded(size(compiled) / 10),
    )


def sizes(title, cases):
    columns = ("Each further step", "Mean of 10", "Idle gates dropped", "Level 3", "Plain network")
    tables.header(title, "Lattice", "Device", "Method", *columns, "Peers' steps")
    for rows, columns, spins, name in cases:
        (hamiltonian, occupied), device = model(rows, columns, spins), get_device(name)
        steps, *theirs = dynamics_peers.peers(hamiltonian, rows, columns, spins, device)
        label = f"{rows}×{columns}{' spinless' * (spins == 1)}"
        tables.row(
            label, name, *steps_of(hamiltonian, occupied, device), *map(rounded, theirs), steps
        )


def line():
    cases = [(*shape, 2, "heron") for shape in HUBBARD] + [(*s, 1, "heron") for s in SPINLESS]
    sizes("A second-order step on heavy-hex", cases)
    for rows, columns, spins, _ in cases:
        devices = (get_device(name) for name in ("heron", f"line:{rows * columns * spins}"))
        hexagons, straight = (size(ours(*model(rows, columns, spins), d)) for d in devices)
        assert (hexagons == straight).all()
    print("\nA plain line of qubits gives the same figures.")


def grid():
    cases = [(*shape, 2, "grid:16x16" if shape == (8, 8) else "nighthawk") for shape in HUBBARD]
    sizes("A second-order step on a square grid", cases)


def others():
    columns = ("Method", "Each further step", "Without annealing")
    tables.header("Other Hubbard lattices, devices and methods", "Lattice", "Device", *columns)
    for label, shape, options, name, method in (
        ("Ring of 31", (31, 1), {"periodic": True}, "heron", "auto"),
        ("6×6 torus", (6, 6), {"periodic": True}, "heron", "auto"),
        ("6×6 triangular", (6, 6), {"lattice": "triangular"}, "heron", "auto"),
        ("6×6 triangular", (6, 6), {"lattice": "triangular"}, "nighthawk", "auto"),
        ("3×3 kagome cells", (3, 3), {"lattice": "kagome"}, "heron", "auto"),
        ("3×3 hexagons", (3, 3), {"lattice": "hexagonal"}, "heron", "auto"),
        ("2×20", (2, 20), {}, "nighthawk", "ladder"),
        ("6×6", (6, 6), {}, "fake_fez", "auto"),
        ("6×6", (6, 6), {}, "grid:22x11", "compact"),
        ("8×8", (8, 8), {}, "full:192", "ladder"),
        ("8×8", (8, 8), {}, "full:192", "compact"),
    ):
        cells = []
        for effort in (1, 0):
            problem = lattice_model("hubbard", *shape, **options)
            compiled = ours(*problem, get_device(name), method=method, effort=effort)
            cells.append(rounded(size(compiled.at_times([1.0], steps=[11])[0]) - size(compiled)))
        tables.row(label, name, compiled.method, *cells)


def one_cost(rows, columns, spins, name, steps):
    """In a process of its own, so that the peak memory is this case's."""
    (hamiltonian, occupied), device = model(rows, columns, spins), get_device(name)
    marks = [time.process_time()]
    compiled = compile_evolution(
        hamiltonian, device, occupied=occupied, time=1.0, steps=steps, seed=1
    )
    marks.append(time.process_time())
    compiled.verify(device)
    seconds = rounded(np.diff([*marks, time.process_time()]))
    gates, peak = f"{compiled.two_qubit_gates:,}", f"{tables.peak_gigabytes():.2f}"
    tables.row(f"{rows}×{columns}{' spinless' * (spins == 1)}", name, steps, gates, *seconds, peak)


def cost():
    columns = ("Steps", "Two-qubit gates", "Compile, CPU s", "Verify, CPU s", "Peak GB")
    tables.header("Time and memory", "Lattice", "Device", *columns)
    for case in (
        (1, 60, 2, "heron"),
        (10, 10, 1, "heron"),
        (8, 8, 2, "heron"),
        (6, 6, 2, "nighthawk"),
        (8, 8, 2, "grid:16x16"),
    ):
        for steps in (10, 100):
            code = f"from benchmarks.dynamics import one_cost; one_cost{(*case, steps)}"
            subprocess.run([sys.executable, "-c", code], check=True)


if __name__ == "__main__":
    runs = {run.__name__: run for run in (line, grid, others, cost, convergence, free, accuracy)}
    for name in tables.chosen(runs):
        runs[name]()
