"""What a first state adds to an evolution's two-qubit gates, beside the other ways to prepare it.

Run ``python -m benchmarks.first_states``. Every circuit of ours passes ``verify`` on its device.
"""

import ffsim
import numpy as np
from qiskit import QuantumCircuit, transpile

from benchmarks import tables
from qiskit_tt_mappers import get_device, lattice_model
from qiskit_tt_mappers.ansatz.slater import projector_of_generators
from transpiler_passes import compile_evolution
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates

CASES = [
    ("singlets", (20, 1), "heron", {}),
    ("singlets", (60, 1), "heron", {}),
    ("singlets", (10, 2), "heron", {}),
    ("singlets", (4, 4), "heron", {}),
    ("singlets", (6, 6), "heron", {}),
    ("triplets", (5, 5), "heron", {"holes": ["centre"]}),
    ("singlets", (4, 4), "nighthawk", {}),
    ("singlets", (6, 6), "nighthawk", {}),
    ("free", (20, 1), "heron", {}),
    ("free", (20, 1), "nighthawk", {}),
    ("free", (4, 4), "heron", {"particles": 6}),
]


def ours(model, device):
    """The method, the gates that the state adds, and those of a further second-order step."""
    options = {"time": 1.0, "steps": 4, "drop_idle": False, "n_jobs": 1}
    compiled = compile_evolution(model.hamiltonian, device, initial=model.initial, **options)
    compiled.verify(device)
    plain = compile_evolution(
        model.hamiltonian, device, occupied=[], method=compiled.method, **options
    )
    step = compiled.at_times([1.0], steps=[5])[0].two_qubit_gates - compiled.two_qubit_gates
    return compiled.method, compiled.two_qubit_gates - plain.two_qubit_gates, step


def level_3(circuit, device):
    runs = (
        transpile(circuit, target=device, optimization_level=3, seed_transpiler=k) for k in (0, 1)
    )
    return min(map(count_two_qubit_gates, runs))


def by_ffsim(state, device):
    """ffsim's determinant on interleaved modes, which is about the order that a network needs."""
    size = state.num_modes
    projector = projector_of_generators(size, state.occupied, state.terms, state.angles)
    orbitals = np.linalg.eigh(-projector)[1]
    circuit = QuantumCircuit(size)
    gate = ffsim.qiskit.PrepareSlaterDeterminantSpinlessJW(
        size, range(len(state.occupied)), orbitals
    )
    circuit.append(gate, circuit.qubits)
    return level_3(circuit, device)


def main():
    columns = ("Method", "First state", "One step", "Share of a step", "Level 3", "ffsim")
    tables.header("First states", "State", "Lattice", "Device", *columns)
    for state, shape, name, options in CASES:
        model, device = lattice_model("hubbard", *shape, state=state, **options), get_device(name)
        method, extra, step = ours(model, device)
        peers = [level_3(model.initial.to_circuit(), device), ""]
        if state == "free":
            peers[1] = by_ffsim(model.initial, device)
        label = f"{shape[0]}×{shape[1]}"
        tables.row(state, label, name, method, extra, step, f"{extra / step:.2f}", *peers)


if __name__ == "__main__":
    main()
