import numpy as np
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Clifford

from qiskit_tt_mappers import TernaryTree
from qiskit_tt_mappers.encodings.linear import fenwick_matrix, linear_encoding


def test_the_fenwick_tree_of_seven_nodes():
    held = [set(np.flatnonzero(row)) for row in fenwick_matrix(7)]
    assert held == [{0}, {0, 1}, {2}, {0, 1, 2, 3}, {4}, {4, 5}, set(range(7))]


def test_the_strings_are_jordan_wigners_after_the_matrixs_cnots():
    """Lemma 7.1 of arXiv:2409.04348."""
    matrix = fenwick_matrix(7)[np.random.default_rng(0).permutation(7)]
    cnots = Clifford(LinearFunction(matrix).definition)
    start = TernaryTree.jordan_wigner(7).encoding().paulis()
    assert linear_encoding(matrix).paulis() == start.evolve(cnots, frame="s")
