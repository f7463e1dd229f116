import numpy as np
from hypothesis import given
from qiskit.quantum_info import Operator, Statevector
from scipy.linalg import expm

from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_mappers.ansatz.gates import FermionicEvolutionGate, OccupationGate
from tests.helpers import jw, random_generator, seeds


def test_wire_j_is_mode_j():
    assert Statevector(OccupationGate(4, [0, 1])) == Statevector.from_label("0011")


@given(seeds)
def test_an_evolution_and_its_inverse_are_exponentials(random):
    generator, angle = random_generator(random, 4), random.normal()
    gate = FermionicEvolutionGate(4, hermitian_terms([generator], 4, "it")[0], angle)
    exact = expm(-1j * angle * jw(generator, 4).to_matrix())
    assert np.allclose(Operator(gate.definition.decompose()).data, exact)
    assert np.allclose(Operator(gate.inverse().definition.decompose()).data, exact.conj().T)
