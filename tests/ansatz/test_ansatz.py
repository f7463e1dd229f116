import json

import numpy as np
import pytest
from pyscf import gto, mp
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import Statevector
from qiskit_algorithms import VQE, AdaptVQE
from qiskit_algorithms.optimizers import SLSQP
from qiskit_nature.second_q.circuit.library import UCCSD, HartreeFock
from qiskit_nature.second_q.mappers import JordanWignerMapper

from benchmarks import cases
from qiskit_tt_mappers import (
    BonsaiMapper,
    FermionicAnsatz,
    adapt_pool,
    adapt_vqe,
    eagle_coupling_map,
)
from qiskit_tt_mappers.chemistry.energies import fci_energy, hartree_fock_energy
from tests.helpers import WORKLOADS, jw, molecule

H3 = "H 0 0 0; H 0 0 0.9; H 0.3 0 1.9"
H4 = H3 + "; H 0 0.2 2.9"


def state(ansatz, values=()):
    return Statevector(ansatz.to_circuit().assign_parameters(values).decompose(reps=2))


def energy(ansatz, problem):
    image = jw(problem.hamiltonian.second_q_op(), ansatz.num_modes)
    return state(ansatz).expectation_value(image).real + problem.nuclear_repulsion_energy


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
