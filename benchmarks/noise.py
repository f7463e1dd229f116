"""What fewer gates buy: depth, measurement groups, shots for 1 mHa, and the error under noise.

Groups commute qubit by qubit, and shots are shared among them in the best way. The noise is
FakeBrisbane's gate noise and readout error, simulated exactly with a density matrix.
"""

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_ibm_runtime.fake_provider import FakeBrisbane

from benchmarks import cases, checks, tables
from qiskit_tt_mappers import TernaryTreeMapper
from qiskit_tt_workflows.reports.figures import baseline, sizes
from transpiler_passes import compile_ansatz
from transpiler_passes.qiskit_io.simulation import restrict_circuit, restrict_observable
from transpiler_passes.qiskit_io.sizes import used_qubits

NAMES = ["lih_fermionic", "lih_majoranic", "n2_cas66_fermionic", "n2_cas66_majoranic"]


def groups_and_shots(circuit, observable):
    qubits = used_qubits(circuit, observable)
    vector = checks.state_of(restrict_circuit(circuit, qubits)).data
    groups, spread = restrict_observable(observable, qubits).group_commuting(qubit_wise=True), 0
    for group in groups:
        pushed = group.to_matrix(sparse=True) @ vector
        spread += np.linalg.norm(pushed - np.vdot(vector, pushed) * vector)
    return len(groups), (spread / 1e-3) ** 2


def noisy_energy(circuit, observable, backend):
    """Readout error shrinks each string by (1 − 2·error) on each of its qubits."""
    errors = np.array([backend.target["measure"][q,].error for q in range(backend.num_qubits)])
    shrink = np.where(observable.paulis.x | observable.paulis.z, 1 - 2 * errors, 1).prod(axis=1)
    qubits, circuit = used_qubits(circuit, observable), circuit.copy()
    read = restrict_observable(SparsePauliOp(observable.paulis, observable.coeffs * shrink), qubits)
    circuit.save_expectation_value(read, qubits)
    simulator = AerSimulator(method="density_matrix", noise_model=NoiseModel.from_backend(backend))
    return simulator.run(circuit, shots=1).result().data()["expectation_value"]


def figures(name, circuit, observable, backend):
    exact, size = checks.expected_energy(name), sizes(circuit)
    assert abs(checks.energy(circuit, observable) - exact) < 1e-5
    groups, shots = groups_and_shots(circuit, observable)
    error = abs(noisy_energy(circuit, observable, backend) - exact)
    gates, depth = size["two_qubit_gates"], size["two_qubit_depth"]
    return gates, depth, groups, round(shots / 1e6, 2), round(1e3 * error)


def jordan_wigner(name, backend):
    circuit = baseline(cases.ansatz(name), backend, range(3))
    image = TernaryTreeMapper("jordan_wigner").map(cases.hamiltonian(cases.molecule_of(name)))
    return figures(name, circuit, image.apply_layout(circuit.layout), backend)


def main():
    backend = FakeBrisbane()
    columns = (
        "Gates",
        "Depth",
        "Groups",
        "Shots, millions",
        "Error, mHa",
        "Shots ratio",
        "Error ratio",
    )
    tables.header("On FakeBrisbane: ours / Jordan-Wigner", "Ansatz", "`hamiltonian`", *columns)
    for name in tables.chosen(NAMES):
        hamiltonian, theirs = (
            cases.hamiltonian(cases.molecule_of(name)),
            jordan_wigner(name, backend),
        )
        for title, known in (("not given", None), ("given", hamiltonian)):
            compiled = compile_ansatz(cases.ansatz(name), backend, seed=1, hamiltonian=known)
            compiled.verify(backend)
            ours = figures(name, compiled.circuit, compiled.observable(hamiltonian), backend)
            pairs = list(zip(ours, theirs, strict=True))
            tables.row(f"`{name}`", title, *pairs, *(f"{a / b:.2f}" for a, b in pairs[3:]))


if __name__ == "__main__":
    main()
