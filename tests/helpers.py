"""Random inputs, and references that use only Qiskit, Nature, PySCF and SciPy."""

from functools import cache
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from pyscf import fci
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap
from qiskit_nature.second_q.drivers import PySCFDriver
from qiskit_nature.second_q.mappers import JordanWignerMapper
from qiskit_nature.second_q.operators import FermionicOp, MajoranaOp
from scipy.sparse.linalg import expm_multiply

from qiskit_tt_mappers import FermionicAnsatz, TernaryTree
from transpiler_passes.qiskit_io.simulation import restrict_circuit
from transpiler_passes.qiskit_io.sizes import used_qubits

ROOT = Path(__file__).parent.parent
WORKLOADS = ROOT / "benchmarks" / "workloads"
GRAPHS = {
    "line": CouplingMap.from_line(6),
    "grid": CouplingMap.from_grid(2, 3),
    "full": CouplingMap.from_full(6),
    "star": CouplingMap([(0, k) for k in range(1, 6)]),
}
seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def random_tree(random, size):
    children, order = [[None] * 3 for _ in range(size)], random.permutation(size).tolist()
    for k, node in enumerate(order[1:], 1):
        legs = [(p, link) for p in order[:k] for link in range(3) if children[p][link] is None]
        parent, link = legs[random.integers(len(legs))]
        children[parent][link] = node
    braided = np.flatnonzero(random.random(size) < 0.5)
    return TernaryTree(children, modes=random.permutation(size), braided=braided)


def random_operator(random, size, terms=6, lengths=(0, 1, 2, 3, 4)):
    labels = (
        " ".join(
            f"{random.choice(['+', '-'])}_{random.integers(size)}"
            for _ in range(random.choice(lengths))
        )
        for _ in range(terms)
    )
    return FermionicOp({label: complex(*random.normal(size=2)) for label in labels}, size)


def random_hermitian(random, size, terms=6, lengths=(0, 1, 2, 3, 4)):
    operator = random_operator(random, size, terms, lengths)
    return operator + operator.adjoint()


def as_fermionic(operator, size):
    """A MajoranaOp by its definition."""
    if isinstance(operator, FermionicOp):
        return operator
    total = FermionicOp({"": 0}, size)
    for term, value in operator.terms():
        product = FermionicOp({"": value}, size)
        for _, k in term:
            product @= FermionicOp(
                {f"+_{k // 2}": 1j ** (k % 2), f"-_{k // 2}": (-1j) ** (k % 2)}, size
            )
        total += product
    return total


def jw(operator, size):
    return JordanWignerMapper().map(as_fermionic(operator, size), register_length=size)


def spectrum(operator):
    return np.linalg.eigvalsh(operator.to_matrix())


def is_zero(operator):
    return np.abs(operator.simplify(0, 0).coeffs).max() < 1e-9


def random_generator(random, size):
    kind, modes = random.integers(6), random.permutation(size)
    if kind < 3:
        rank = min(size // 2, 1 + (kind > 0))
        label = " ".join(f"{'+-'[int(k >= rank)]}_{m}" for k, m in enumerate(modes[: 2 * rank]))
        term = FermionicOp({label: random.choice([1, 1j, 1j])}, size)
        return term + term.adjoint()
    if kind == 3:
        return FermionicOp({f"+_{modes[0]} -_{modes[0]} +_{modes[1]} -_{modes[1]}": 1.0}, size)
    indices = random.permutation(2 * size)[: random.integers(1, 5)]
    return MajoranaOp(
        {" ".join(f"_{k}" for k in indices): 1j if len(indices) in (2, 3) else 1}, 2 * size
    )


def random_ansatz(random, size, length):
    """A symbolic ansatz, and its generators as they were given."""
    generators = [random_generator(random, size) for _ in range(length)]
    return FermionicAnsatz(size, np.flatnonzero(random.random(size) < 0.5), generators), generators


def jw_state(size, occupied, generators, angles):
    vector = Statevector.from_int(sum(1 << mode for mode in occupied), 2**size).data
    for generator, angle in zip(generators, angles, strict=True):
        vector = expm_multiply(-1j * angle * jw(generator, size).to_matrix(sparse=True), vector)
    return Statevector(vector)


def expectation(circuit, observable):
    qubits = used_qubits(circuit, observable)
    labels = [
        ("".join(label[-1 - q] for q in qubits[::-1]), c) for label, c in observable.to_list()
    ]
    return Statevector(restrict_circuit(circuit, qubits)).expectation_value(
        SparsePauliOp.from_list(labels)
    )


def random_evolutions(random, size, gates=4, terms=3):
    circuit = QuantumCircuit(size)
    for _ in range(gates):
        qubits = random.permutation(size)[: random.integers(1, size + 1)].tolist()
        labels = ["".join(random.choice(list("IXYZ"), len(qubits))) for _ in range(terms)]
        operator = SparsePauliOp(labels, random.normal(size=terms))
        circuit.append(PauliEvolutionGate(operator, random.normal()), qubits)
    return circuit


def unitary(circuit, width=None):
    """By Qiskit's own synthesis of each gate, with idle qubits added."""
    wide = QuantumCircuit(width or circuit.num_qubits).compose(circuit, range(circuit.num_qubits))
    return Operator(wide.decompose(["fermionic_evolution", "PauliEvolution"], reps=2))


def assert_fits(circuit, coupling):
    pairs = {frozenset(edge) for edge in coupling.get_edges()}
    for gate in circuit.data:
        if len(gate.qubits) > 1 and not gate.is_directive():
            assert frozenset(circuit.find_bit(q).index for q in gate.qubits) in pairs


@cache
def molecule(atoms="H 0 0 0; H 0 0 0.735", charge=0, spin=0):
    """Nature's problem and PySCF's total FCI energy."""
    driver = PySCFDriver(atoms, basis="sto3g", charge=charge, spin=spin)
    return driver.run(), fci.FCI(driver._calc).kernel()[0]


@cache
def fake(name):
    from qiskit_ibm_runtime import fake_provider

    return getattr(fake_provider, f"Fake{name}")()
