import pytest
from qiskit.quantum_info import SparsePauliOp

from qiskit_tt_mappers import TernaryTreeMapper, adapt_pool
from qiskit_tt_mappers.algebra.hermitian import terms_to_operator
from qiskit_tt_mappers.ansatz.pools import pool_terms
from tests.helpers import is_zero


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
