import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, Statevector

from qiskit_tt_mappers import FermionicAnsatz, get_device
from qiskit_tt_workflows.reports import figures
from tests.helpers import jw_state, molecule, random_ansatz, spectrum
from transpiler_passes import compile_ansatz


def test_every_mapper_gives_the_total_hamiltonian_pyscfs_energy():
    problem, exact = molecule()
    hamiltonian = figures.total_hamiltonian(problem)
    mappers = figures.all_mappers(hamiltonian, get_device("line:4"), anneal=False)
    assert [spectrum(m.map(hamiltonian))[0] for m in mappers.values()] == pytest.approx([exact] * 6)


def test_the_baseline_makes_the_state_and_pays_nothing_for_a_zero_angle():
    (ansatz, generators), angles = (
        random_ansatz(np.random.default_rng(0), 4, 4),
        [0.3, 0, -0.7, 1.1],
    )
    circuit = figures.jordan_wigner_circuit(ansatz.with_angles(angles))
    assert circuit.count_ops()["PauliEvolution"] == 3
    assert Statevector(circuit.decompose()).equiv(jw_state(4, ansatz.occupied, generators, angles))


def test_a_report_has_the_three_energies():
    (problem, exact), device = molecule(), get_device("line:4")
    compiled = compile_ansatz(FermionicAnsatz.uccsd(problem, angles="ccsd"), device, "bonsai")
    observable = compiled.observable(figures.total_hamiltonian(problem))
    assert figures.energy_report(problem, compiled, observable) == pytest.approx(
        {"hartree_fock": problem.reference_energy, "circuit": exact, "fci": exact}, abs=1e-4
    )
    report = figures.circuit_report(compiled)
    report |= figures.baseline_report(compiled.ansatz, device, max_seconds=1)
    assert (report["modes"], report["electrons"], report["generators"]) == (4, 2, 1)
    assert report["baseline"]["two_qubit_gates"] > report["circuit"]["two_qubit_gates"] > 0


def test_sizes_and_weights():
    circuit = QuantumCircuit(6)
    circuit.h(0)
    circuit.cx([0, 2, 1], [1, 3, 2])
    assert figures.sizes(circuit) == {
        "qubits": 4,
        "two_qubit_gates": 3,
        "two_qubit_depth": 2,
        "depth": 3,
    }
    found = figures.weights(SparsePauliOp(["III", "XYZ", "IZI", "YIY"]))
    assert found == {"terms": 4, "total_weight": 6, "mean_weight": 1.5, "max_weight": 3}
