import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qiskit_tt_workflows.estimation.circuits.template import (
    CircuitLoad,
    Quartet,
    Template,
    basis_change,
)
from qiskit_tt_workflows.estimation.circuits.twirl import BALANCED_MASKS, members

WIDTH = 3
GATE_SETS = [
    ("rz", "sx", "x", "cz"),
    ("rz", "sx", "x", "ecr"),
    ("rz", "sx", "cx"),
    ("rz", "sx", "rx", "cz", "rzz"),
    ("rz", "sx", "rzz"),
    ("u", "cx"),
    ("rx", "ry", "rz", "cz"),
    ("rx", "ry", "rz", "rxx"),
]
NUM_ANGLES = {"rz": 1, "rx": 1, "ry": 1, "rzz": 1, "rxx": 1, "u": 3}


def random_rows(names, random):
    """Layers of one-qubit gates, each followed by one two-qubit gate."""
    pair_names = [name for name in names if name in ("cz", "cx", "ecr", "rzz", "rxx")]
    own_names = [name for name in names if name not in pair_names]
    gates = []
    for _ in range(5):
        gates += [(name, [q]) for q in range(WIDTH) for name in random.permutation(own_names)]
        gates.append((random.choice(pair_names), random.permutation(WIDTH)[:2].tolist()))
    return [
        [str(name), qubits, random.uniform(-7, 7, NUM_ANGLES.get(name, 0)).tolist()]
        for name, qubits in gates
    ]


def template_of(rows, **options):
    return Template(rows, np.zeros((1, 0)), num_qubits=WIDTH, read=[*range(WIDTH)], **options)


def quartet(names, seed, error=0.0, **options):
    """Each member's distribution with its flips undone, and the gates' own in that basis."""
    random = np.random.default_rng(seed)
    rows = random_rows(names, random)
    template = template_of(rows, **options)
    basis = random.integers(1, 4, WIDTH)
    flips = random.choice(BALANCED_MASKS, WIDTH).astype(np.uint8)
    (values,) = template.values([Quartet(state=0, basis=basis, seed=seed, flips=flips)])
    found = []
    for row, mask in zip(values, members(flips) @ (1 << np.arange(WIDTH)), strict=True):
        faulty = QuantumCircuit(WIDTH)
        for gate in template.circuit.assign_parameters(row).data[:-WIDTH]:
            assert gate.name in names and (gate.name != "rzz" or 0 <= gate.params[0] <= np.pi / 2)
            faulty.append(gate)
            if len(gate.qubits) == 2:
                faulty.rzz(error, *gate.qubits)
        found.append(Statevector(faulty).probabilities()[np.arange(1 << WIDTH) ^ mask])
    plain = QuantumCircuit(WIDTH)
    for name, qubits, angles in rows:
        getattr(plain, name)(*angles, *qubits)
    for qubit, letter in enumerate(basis):
        if letter == 3:
            plain.sdg(qubit)
        if letter != 2:
            plain.h(qubit)
    return np.array(found), Statevector(plain).probabilities()


@pytest.mark.parametrize("names", GATE_SETS, ids="-".join)
@pytest.mark.parametrize(("fold", "half"), [(1, 0), (2, 0), (2, 1), (3, 0)])
def test_every_twirl_and_fold_reads_the_same_state(names, fold, half):
    found, expected = quartet(names, seed=fold + half, fold=fold, half=half)
    assert np.abs(found - expected).max() < 1e-9


@pytest.mark.parametrize("names", [("rz", "sx", "x", "cz"), ("rx", "ry", "rz", "cz")], ids="-".join)
def test_a_quartet_cancels_a_coherent_error_to_first_order(names):
    found, expected = quartet(names, seed=1, error=1e-4)
    assert np.abs(found.mean(axis=0) - expected).max() < np.abs(found - expected).max() / 100


def test_a_fold_multiplies_the_gates_that_are_noisy():
    rows = random_rows(GATE_SETS[0], np.random.default_rng(0))

    def gates(fold, half=0):
        counts = template_of(rows, fold=fold, half=half).circuit.count_ops()
        return np.array([counts.get("cz", 0), counts["sx"] - 2 * WIDTH])

    assert not gates(0).any() and (gates(5) == 5 * gates(1)).all()
    assert (gates(2, 0) + gates(2, 1) == 4 * gates(1)).all()


@pytest.mark.parametrize("names", GATE_SETS[:5], ids="-".join)
@pytest.mark.parametrize("fold", [1, 3])
def test_the_load_bounds_what_a_circuit_takes_of_a_job(names, fold):
    rows = random_rows(names, np.random.default_rng(0))
    load = CircuitLoad.of(rows, WIDTH)
    circuit = template_of(rows, fold=fold).circuit
    costs = {"rz": 1, "sx": 2, "x": 2, "measure": 10}
    busiest = max(
        50 + sum(costs.get(gate.name, 5) for gate in circuit.data if qubit in gate.qubits)
        for qubit in circuit.qubits
    )
    assert busiest <= fold * load.instructions and circuit.num_parameters <= fold * load.values


def test_gates_that_cannot_change_a_basis_are_refused():
    with pytest.raises(ValueError, match="cannot change the basis"):
        basis_change({"rx", "rxx"})
