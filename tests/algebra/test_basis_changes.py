from itertools import product

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp

from qiskit_tt_mappers.algebra.basis_changes import append_move, change_basis
from qiskit_tt_mappers.algebra.strings import LETTERS, Move, X, Y, Z


@pytest.mark.parametrize(("letter", "to"), list(product((X, Y, Z), (X, Z))))
def test_a_letter_turns_with_its_sign_and_back(letter, to):
    circuit = QuantumCircuit(1)
    change_basis(circuit, 0, letter, to)
    assert Pauli(LETTERS[letter]).evolve(circuit, frame="s") == Pauli(LETTERS[to])
    change_basis(circuit, 0, letter, to, undo=True)
    assert Operator(circuit) == Operator.from_label("I")


@pytest.mark.parametrize(("sigma", "tau"), list(product("XYZ", repeat=2)))
def test_a_move_is_its_formula_with_its_phase(sigma, tau):
    circuit = QuantumCircuit(2)
    append_move(circuit, Move(0, LETTERS.index(sigma), 1, LETTERS.index(tau)))
    formula = SparsePauliOp(["II", "I" + sigma, tau + "I", tau + sigma], [0.5, 0.5, 0.5, -0.5])
    assert Operator(circuit) == Operator(formula)
