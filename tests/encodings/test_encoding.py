import pytest
from hypothesis import given
from qiskit.quantum_info import Clifford, Statevector

from qiskit_tt_mappers import Encoding, LinearMapper, TernaryTree
from tests.helpers import (
    random_tree,
    seeds,
)


def test_criteria_and_overlap_can_fail():
    assert not Encoding.from_labels(["X", "Z"]).criteria().vacuum_preserving
    assert not Encoding.from_labels(["Y", "X"]).preserves_fock
    assert LinearMapper([[1, 1, 0], [0, 1, 1], [1, 1, 1]]).encoding().non_trivial_overlap() == 3
    with pytest.raises(ValueError, match="anticommute"):
        Encoding.from_labels(["IX", "IY", "XI", "YI"])


@given(seeds)
def test_the_circuit_between_two_encodings_turns_each_signed_string(random):
    start, end = random_tree(random, 5).encoding(), random_tree(random, 5).inorder_encoding()
    circuit = end.circuit_from(start)
    assert set(circuit.count_ops()) <= {"h", "s", "cx"}
    assert start.paulis().evolve(Clifford(circuit), frame="s") == end.paulis()
    assert (
        Statevector(start.prepare([1, 4])).evolve(circuit).equiv(Statevector(end.prepare([1, 4])))
    )


def test_a_circuit_needs_encodings_of_one_size():
    with pytest.raises(ValueError, match="3 modes"):
        TernaryTree.balanced(2).encoding().circuit_from(TernaryTree.balanced(3).encoding())
