import numpy as np
import pytest
from hypothesis import given
from qiskit.quantum_info import SparsePauliOp

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.paulis import PauliTable, check_output_size, from_label, to_label
from qiskit_tt_mappers.algebra.strings import product
from tests.helpers import random_tree, seeds


@given(seeds)
def test_products_match_their_plain_twin(random):
    encoding = random_tree(random, 70).encoding()
    masks = bits.pack(random.random((5, 140)) < 0.3)
    plain = [product(encoding.strings[k] for k in bits.ones(mask)) for mask in bits.to_ints(masks)]
    assert encoding.images(masks).strings() == plain


@given(seeds)
def test_labels_weights_and_operators_are_qiskits(random):
    labels = [random.choice(["", "-"]) + "".join(random.choice(list("IXYZ"), 70)) for _ in range(4)]
    table = PauliTable.from_strings([from_label(label, 70) for label in labels], 70)
    assert [to_label(string, 70) for string in table.strings()] == labels
    assert table.weights().tolist() == [70 - label.count("I") for label in labels]
    assert table.to_operator(np.arange(4.0)) == SparsePauliOp(labels, np.arange(4.0))


@pytest.mark.parametrize("label", ["X", "XQZ", "iXY", "--XY", "X_Z"])
def test_a_bad_label_is_refused(label):
    with pytest.raises(ValueError):
        from_label(label, 3)


def test_too_large_a_result_is_refused():
    with pytest.raises(ValueError, match="in parts"):
        check_output_size(10**7, 10**3)
