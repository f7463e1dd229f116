"""What treespilation's annealed tree earns, and what the synthesis after it earns, on Eagle."""

from benchmarks import cases, checks, tables
from benchmarks.state_gates import PAPER, checked
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.qiskit_io.circuits import to_circuit
from transpiler_passes.qiskit_io.native import check_fit, to_native
from transpiler_passes.qiskit_io.sizes import count_two_qubit_gates
from transpiler_passes.steps.program import steiner_program
from transpiler_passes.steps.rotations import mapped_rotations

EFFORT = 0.3


def no_preference(mapper, qubits):
    """A cost under which no tree beats the start, so that the start is kept."""
    return 0


def under_ladders(name, compiled):
    """The gates of Steiner ladders for the same tree on the same qubits, checked by the energy."""
    ansatz, mapper = compiled.ansatz, compiled.mapper
    graph, target = DeviceGraph.with_target(cases.device("eagle", ansatz.num_modes))
    qubits = compiled.circuit.layout.initial_index_layout(True)
    rotations = mapped_rotations(ansatz.terms, mapper.encoding(ansatz.num_modes))
    steps = steiner_program([r.string.relabelled(qubits) for r in rotations], graph).steps
    angles = [r.weight * ansatz.angles[r.generator] for r in rotations]
    circuit = to_circuit(steps, angles, graph.num_qubits)
    reference = mapper.prepare(ansatz.occupied, ansatz.num_modes)
    circuit = to_native(circuit.compose(reference, qubits, front=True), target)
    check_fit(circuit, target)
    image = mapper.map(cases.hamiltonian(cases.molecule_of(name)))
    energy = checks.energy(circuit, image.apply_layout(qubits, graph.num_qubits))
    assert abs(energy - checks.expected_energy(name)) < 1e-8, name
    return count_two_qubit_gates(circuit)


def shares(name, effort):
    """Start tree and annealed tree under ladders, and under the frame search with either cost."""
    trees = [
        checked(name, "eagle", "treespilation", effort=effort, cost=cost)[0]
        for cost in (no_preference, "pauli", "shared")
    ]
    return [*(under_ladders(name, c) for c in trees[:2]), *(c.two_qubit_gates for c in trees)]


def main():
    columns = ["Start, ladders", "Annealed, ladders", "Start, frames", "Annealed, frames"]
    columns += ['The same, `cost="shared"`', "Paper"]
    tables.header(f"Two-qubit gates on Eagle, at effort {EFFORT}", "Ansatz", *columns)
    names, counts = tables.chosen(cases.ADAPT), []
    for name in names:
        counts.append([*shares(name, EFFORT), PAPER[name][-1]])
        tables.row(f"`{name}`", *counts[-1])
    means = tables.geometric_means(counts, [row[-1:] for row in counts])
    tables.row("Geometric mean of the ratio to the paper", *means)


if __name__ == "__main__":
    main()
