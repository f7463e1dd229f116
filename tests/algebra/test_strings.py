import numpy as np
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Pauli

from qiskit_tt_mappers.algebra.basis_changes import append_move
from qiskit_tt_mappers.algebra.paulis import as_operator, from_label, to_label
from qiskit_tt_mappers.algebra.strings import Move, PauliString, X, Y, product, support_of
from tests.helpers import seeds


@given(seeds)
def test_a_move_conjugates_as_its_circuit_does(random):
    label = "".join(random.choice(list("IXYZ"), 3))
    move, circuit = (
        Move(2, int(random.integers(1, 4)), 0, int(random.integers(1, 4))),
        QuantumCircuit(3),
    )
    append_move(circuit, move)
    assert Pauli(to_label(from_label(label, 3).moved(move), 3)) == Pauli(label).evolve(
        Clifford(circuit)
    )


@given(seeds)
def test_products_and_commutation_match_matrices(random):
    first, second = (PauliString(*random.integers([8, 8, 4]).tolist()) for _ in range(2))
    a, b = (as_operator(string, 3).to_matrix() for string in (first, second))
    assert np.allclose(as_operator(product([first, second]), 3).to_matrix(), a @ b)
    assert first.anticommutes(second) == np.allclose(a @ b, -b @ a)


def test_letters_follow_their_qubits():
    string = PauliString.of([(0, X), (1, Y)]).turned(2).relabelled([90, 3])
    assert string.letters() == [(3, Y), (90, X)] and string.sign == -1
    assert support_of([string, PauliString(z=1)]) == 1 << 90 | 1 << 3 | 1
