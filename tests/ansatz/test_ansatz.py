import json

import numpy as np
import pytest
from pyscf import gto, mp
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import Statevector
from qiskit_algorithms import VQE, AdaptVQE
from qiskit_algorithms.optimizers import SLSQP
from qiskit_nature.second_q.circuit.library import PUCCD, SUCCD, UCC, UCCSD, HartreeFock
from qiskit_nature.second_q.mappers import JordanWignerMapper, ParityMapper
from qiskit_nature.second_q.operators import FermionicOp
from scipy.linalg import expm

from benchmarks import cases
from qiskit_tt_mappers import (
    BonsaiMapper,
    FermionicAnsatz,
    SierpinskiMapper,
    adapt_pool,
    adapt_vqe,
    eagle_coupling_map,
)
from qiskit_tt_mappers.chemistry.energies import fci_energy, hartree_fock_energy
from tests.helpers import WORKLOADS, jw, jw_state, molecule, random_ansatz, random_hermitian

H3 = "H 0 0 0; H 0 0 0.9; H 0.3 0 1.9"
H4 = H3 + "; H 0 0.2 2.9"


def state(ansatz, values=()):
    return Statevector(ansatz.to_circuit().assign_parameters(values).decompose(reps=2))


def energy(ansatz, problem):
    image = jw(problem.hamiltonian.second_q_op(), ansatz.num_modes)
    return state(ansatz).expectation_value(image).real + problem.nuclear_repulsion_energy


def test_the_fermionic_circuit_is_the_product_of_exponentials():
    random = np.random.default_rng(0)
    (ansatz, generators), angles = random_ansatz(random, 4, 12), random.normal(size=12)
    assert state(ansatz, angles) == jw_state(4, ansatz.occupied, generators, angles)


@pytest.mark.parametrize(
    "mapper", [JordanWignerMapper(), ParityMapper((2, 1)), SierpinskiMapper(), "tapered"]
)
def test_from_circuit_keeps_natures_state_and_parameters(mapper):
    problem = molecule("H 0 0 0; H 0 0 1; H 0 0 2", spin=1)[0]
    mapper = problem.get_tapered_mapper(JordanWignerMapper()) if mapper == "tapered" else mapper
    circuit = UCCSD(3, (2, 1), mapper, reps=2, initial_state=HartreeFock(3, (2, 1), mapper))
    ansatz, values = (
        FermionicAnsatz.from_circuit(circuit),
        np.linspace(0.1, 1, circuit.num_parameters),
    )
    hamiltonian = problem.hamiltonian.second_q_op()
    theirs = Statevector(circuit.assign_parameters(values).decompose(reps=3)).expectation_value(
        mapper.map(hamiltonian)
    )
    assert ansatz.parameters == list(circuit.parameters)
    assert state(ansatz, values).expectation_value(jw(hamiltonian, 6)) == pytest.approx(theirs)


@pytest.mark.parametrize(
    "kind", [PUCCD, SUCCD, lambda n, p, m, **k: UCC(n, p, "s", m, include_imaginary=True, **k)]
)
def test_from_circuit_reads_other_kinds_and_any_occupation(kind):
    start = QuantumCircuit(6)
    start.x([0, 2, 3, 4])
    circuit = kind(3, (1, 1), JordanWignerMapper(), initial_state=start)
    values = np.linspace(0.1, 1, circuit.num_parameters)
    theirs = Statevector(circuit.assign_parameters(values).decompose(reps=3))
    assert state(FermionicAnsatz.from_circuit(circuit), values).equiv(theirs)


def test_uccsd_is_natures():
    mapper = JordanWignerMapper()
    circuit, values = (
        UCCSD(3, (2, 1), mapper, initial_state=HartreeFock(3, (2, 1), mapper)),
        np.linspace(0.1, 1, 8),
    )
    ours = state(FermionicAnsatz.uccsd(molecule(H3, spin=1)[0]), values)
    assert ours.equiv(Statevector(circuit.assign_parameters(values).decompose(reps=3)))


@pytest.mark.parametrize(("atoms", "spin"), [(H4, 0), (H3, 1)])
def test_mp2_and_ccsd_angles_approach_fci(atoms, spin):
    problem, exact = molecule(atoms, spin=spin)
    errors = [
        energy(FermionicAnsatz.uccsd(problem, angles=a), problem) - exact for a in ("mp2", "ccsd")
    ]
    assert fci_energy(problem) == pytest.approx(exact)
    assert 0 < errors[1] < 5e-4 < errors[0] < (hartree_fock_energy(problem) - exact) / 3


def test_mp2_angles_give_pyscfs_correlation_energy():
    problem = molecule(H4)[0]
    ansatz = FermionicAnsatz.uccsd(problem, angles="mp2")
    slope = (
        energy(ansatz.with_angles(1e-5 * np.array(ansatz.angles)), problem)
        - hartree_fock_energy(problem)
    ) / 2e-5
    assert slope == pytest.approx(
        mp.MP2(gto.M(atom=H4, basis="sto3g", verbose=0).RHF().run()).kernel()[0], rel=1e-3
    )


@pytest.mark.parametrize("order", [1, 2, 4])
def test_trotter_converges_at_its_order(order):
    hamiltonian = random_hermitian(np.random.default_rng(4), 4, 12, (1, 2, 4))
    exact = expm(-0.3j * jw(hamiltonian, 4).to_matrix())[:, 5]
    errors = [
        np.linalg.norm(
            state(
                FermionicAnsatz.trotter(hamiltonian, [0, 2], Parameter("t"), n, order), [0.3]
            ).data
            - exact
        )
        for n in (3, 6)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.3)


def test_trotter_takes_symbolic_coefficients():
    u, hop = Parameter("u"), {"+_0 -_1": 1, "+_1 -_0": 1}
    symbolic, bound = (
        FermionicAnsatz.trotter(FermionicOp({**hop, "+_0 -_0": v}), [0], 0.4, 2) for v in (u, 0.7)
    )
    assert state(symbolic, [0.7]) == state(bound)


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        ({"+_0 -_1": 1}, "adjoint"),
        ({"+_0 -_1": 1, "+_1 -_0": 1, "+_0 -_0": 1}, "trotter"),
        ({"+_4 -_4": 1}, "mode 4"),
    ],
)
def test_bad_generators_are_refused_with_advice(data, advice):
    with pytest.raises(ValueError, match=advice):
        FermionicAnsatz(2, [0], [FermionicOp(data)])


def test_save_and_load_keep_numbers_and_shared_parameters(tmp_path):
    t, ansatz = Parameter("t"), random_ansatz(np.random.default_rng(1), 4, 12)[0]
    for given in (ansatz, ansatz.with_angles([0.5, t, 2 * t - 1] * 4)):
        given.save(tmp_path / "a.json")
        loaded, values = (
            FermionicAnsatz.load(tmp_path / "a.json"),
            np.linspace(0.2, 1, len(given.parameters)),
        )
        assert state(loaded, values) == state(given, values)


@pytest.mark.parametrize("pool", ["fermionic", "majoranic"])
def test_adapt_takes_lih_to_a_millihartree(pool):
    problem, exact = (
        cases.problem("lih"),
        json.loads((WORKLOADS / "molecules.json").read_text())["lih"]["fci_energy"],
    )
    ansatz = adapt_vqe(problem, pool=pool)
    assert 0 < energy(ansatz, problem) - problem.nuclear_repulsion_energy - exact < 1e-3
    assert len(ansatz.angles) < 16


def test_adapt_handles_open_shells_and_warns_if_it_stops_short():
    problem, exact = molecule(H3, spin=1)
    assert energy(adapt_vqe(problem, accuracy=1e-6), problem) == pytest.approx(exact, abs=1e-6)
    with pytest.warns(UserWarning, match="stopped at 1"):
        adapt_vqe(problem, max_generators=1)


@pytest.mark.parametrize("pool", ["fermionic", "majoranic", "qubit_excitation", "qubit"])
def test_each_pool_works_in_adaptvqe(pool):
    problem, exact = molecule()
    mapper = JordanWignerMapper() if "qubit" in pool else BonsaiMapper(eagle_coupling_map())
    operators = adapt_pool(pool, 4, mapper=None if "qubit" in pool else mapper)
    solver = AdaptVQE(
        VQE(StatevectorEstimator(), QuantumCircuit(4), SLSQP()),
        operators=operators,
        initial_state=HartreeFock(2, (1, 1), mapper),
    )
    result = solver.compute_minimum_eigenvalue(mapper.map(problem.hamiltonian.second_q_op()))
    assert result.eigenvalue + problem.nuclear_repulsion_energy == pytest.approx(exact, abs=1e-6)


def test_from_circuit_takes_bound_values_and_refuses_extra_gates():
    mapper, values = JordanWignerMapper(), [0.1, 0.0, 0.3]
    circuit = UCCSD(2, (1, 1), mapper, initial_state=HartreeFock(2, (1, 1), mapper))
    assert FermionicAnsatz.from_circuit(circuit.assign_parameters(values)).angles == tuple(values)
    circuit.x(0)
    with pytest.raises(ValueError, match="gates of its own"):
        FermionicAnsatz.from_circuit(circuit)
