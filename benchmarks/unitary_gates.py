"""Two-qubit gates for the same unitary, beside Qiskit, Rustiq, MCTS and, if installed, pytket."""

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler.passes import HLSConfig

from benchmarks import cases, checks, tables
from benchmarks.peers import installed
from transpiler_passes import generate_pass_manager
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates


def evolutions(groups):
    circuit = QuantumCircuit(groups[0][0][0].num_qubits)
    for group in groups:
        operator = SparsePauliOp.sum([pauli * angle for pauli, angle in group])
        circuit.append(PauliEvolutionGate(operator, 1.0), circuit.qubits)
    return circuit


def by_pytket(rotations):
    from pytket import Circuit
    from pytket.circuit import OpType, PauliExpBox
    from pytket.extensions.qiskit import tk_to_qiskit
    from pytket.passes import AutoRebase, GreedyPauliSimp
    from pytket.pauli import Pauli

    circuit = Circuit(rotations[0][0].num_qubits)
    for pauli, angle in rotations:
        [(letters, qubits, _)] = pauli.to_sparse_list()
        box = PauliExpBox([getattr(Pauli, letter) for letter in letters], 2 * angle / np.pi)
        circuit.add_pauliexpbox(box, qubits)
    GreedyPauliSimp().apply(circuit)
    AutoRebase({OpType.CX, OpType.U3}).apply(circuit)
    return tk_to_qiskit(circuit, replace_implicit_swaps=True, perm_warning=False)


def peer_circuits(groups):
    """Each peer's circuit before routing. All but plain Qiskit see every rotation at once."""
    flat = [rotation for group in groups for rotation in group]
    circuits = {"Qiskit": evolutions(groups)}
    for name in ("Rustiq", "MCTS"):
        config = HLSConfig(PauliEvolution=[(name.lower(), {"preserve_order": True})])
        circuits[name] = transpile(
            evolutions([flat]), basis_gates=["cx", "u"], hls_config=config, optimization_level=0
        )
    if installed("pytket"):
        circuits["pytket"] = by_pytket(flat)
    return circuits


def best_peer(circuits, device, start, wanted):
    routed = [
        (transpile(circuit, target=device, optimization_level=3, seed_transpiler=seed), name)
        for name, circuit in circuits.items()
        for seed in range(3)
    ]
    routed.sort(key=lambda entry: count_two_qubit_gates(entry[0]))
    return next(
        (count_two_qubit_gates(c), name)
        for c, name in routed
        if checks.is_right(c, device, start, wanted)
    )


def main():
    tables.header(
        "The same unitary: all-to-all / grid / Eagle",
        "Circuit",
        "Ours",
        "Best peer",
        "Which",
        "Our seconds",
    )
    all_ours, all_peers = [], []
    for name in tables.chosen(cases.ANSATZES):
        groups = cases.rotations(name)
        circuit, peers = evolutions(groups), peer_circuits(groups)
        start = checks.random_product(circuit.num_qubits)
        wanted = checks.evolve(Statevector(start).data, [r for group in groups for r in group])
        ours, theirs, seconds = [], [], []
        for topology in cases.TOPOLOGIES:
            device = cases.device(topology, circuit.num_qubits)
            result, spent = tables.timed(generate_pass_manager(device, seed=1).run, circuit)
            assert checks.is_right(result, device, start, wanted), (name, topology)
            ours.append(count_two_qubit_gates(result))
            seconds.append(f"{spent:.1f}")
            theirs.append(best_peer(peers, device, start, wanted))
        counts, winners = zip(*theirs, strict=True)
        tables.row(f"`{name}`", ours, counts, winners, seconds)
        all_ours.append(ours)
        all_peers.append(counts)
    means = tables.geometric_means(all_ours, all_peers)
    tables.row("Geometric mean of ours / best peer", means, "", "", "")


if __name__ == "__main__":
    main()
