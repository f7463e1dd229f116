import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import SparsePauliOp
from qiskit_algorithms import VQE, AdaptVQE
from qiskit_algorithms.optimizers import SLSQP
from qiskit_nature.second_q.circuit.library import HartreeFock
from qiskit_nature.second_q.mappers import JordanWignerMapper

from qiskit_tt_mappers import BonsaiMapper, TernaryTreeMapper, adapt_pool, eagle_coupling_map
from qiskit_tt_mappers.algebra.hermitian import terms_to_operator
from qiskit_tt_mappers.ansatz.pools import pool_terms
from tests.helpers import is_zero, molecule


def images(pool, size):
    return TernaryTreeMapper("jordan_wigner").map(
        [terms_to_operator(row, size) for row in pool_terms(pool, size)]
    )


def test_qubit_excitations_are_the_excitations_without_their_z():
    for ours, whole in zip(images("qubit_excitation", 6), images("fermionic", 6), strict=True):
        stripped = [(label.replace("Z", "I"), weight) for label, weight in whole.to_list()]
        assert is_zero(ours - SparsePauliOp.from_list(stripped))


def test_the_qubit_pool_is_single_strings_of_x_and_an_odd_number_of_y():
    labels = [image.paulis.to_labels() for image in images("qubit", 6)]
    assert sorted(labels) == sorted(op.paulis.to_labels() for op in adapt_pool("qubit", 6))
    assert all("Z" not in label and label.count("Y") % 2 for [label] in labels)


def test_an_unknown_pool_is_refused():
    with pytest.raises(ValueError, match="qubit_excitation"):
        pool_terms("qeb", 4)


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
