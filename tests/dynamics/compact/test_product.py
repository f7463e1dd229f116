import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.hamiltonians.lattices import SquareLattice
from scipy.linalg import expm

from qiskit_tt_mappers import CompactMapper
from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_mappers.annealing.driver import Settings
from tests.helpers import jw, random_hermitian
from transpiler_passes.dynamics.compact.product import compact_steps
from transpiler_passes.dynamics.formula import Formula
from transpiler_passes.qiskit_io.circuits import to_circuit

SETTINGS = Settings(1, 0.02, 1)


def test_the_steps_follow_jordan_wigners_dynamics():
    mapper, random = CompactMapper(SquareLattice(2, 3)), np.random.default_rng(0)
    hamiltonian, probe = (random_hermitian(random, 6, count, (2,)) for count in (8, 40))
    terms = hermitian_terms([hamiltonian], 6, "it")[0]
    program, angles, starts = compact_steps(
        terms, mapper.code(6), Formula(0.1, 3, 2), [0, 3], None, SETTINGS
    )
    made = Statevector(to_circuit(program.steps, angles, len(starts)))
    exact = Statevector(expm(-0.1j * jw(hamiltonian, 6).to_matrix())[:, 0b1001].copy())
    assert made.expectation_value(mapper.map(probe)) == pytest.approx(
        exact.expectation_value(jw(probe, 6)), abs=0.01
    )
