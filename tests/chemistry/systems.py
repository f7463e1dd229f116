"""Small random systems, and their matrices under Nature's own Jordan-Wigner mapper."""

import numpy as np
from qiskit.quantum_info import Statevector
from qiskit_nature.second_q.mappers import JordanWignerMapper
from scipy.stats import ortho_group

from qiskit_tt_mappers import read_fcidump
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import rotated
from tests.helpers import WORKLOADS, jw


def random_integrals(seed, size=3, particles=(2, 1), *, restricted=False, imaginary=0):
    """Hermitian, with no more symmetry than every Hamiltonian has."""
    random = np.random.default_rng(seed)

    def block(rank, mixed=False):
        array = random.normal(size=(size,) * rank)
        if imaginary:
            array = array + 1j * imaginary * random.normal(size=array.shape)
        array = array + array.transpose([1, 0, 3, 2][:rank]).conj()
        return array if rank == 2 or mixed else array + array.transpose(2, 3, 0, 1)

    if restricted:
        return Integrals((block(2),), (block(4),), particles, 0.7)
    return Integrals((block(2), block(2)), (block(4), block(4, True), block(4)), particles, 0.7)


def random_orbitals(seed, integrals):
    size = integrals.num_orbitals
    return tuple(
        ortho_group.rvs(size, random_state=seed + k) for k in range(len(integrals.one_body))
    )


def workload(name):
    given = Integrals.of(read_fcidump(WORKLOADS / f"{name}.fcidump"))
    return Integrals(given.one_body[:1], given.two_body[:1], given.particles, given.constant)


def mixed(integrals, seed=0):
    """Hartree-Fock's determinant, with its filled orbitals mixed at random, and its empty ones."""
    count, turn = integrals.particles[0], np.zeros((integrals.num_orbitals,) * 2)
    turn[:count, :count] = ortho_group.rvs(count, random_state=seed)
    turn[count:, count:] = ortho_group.rvs(len(turn) - count, random_state=seed)
    return rotated(integrals, (turn,))


def matrix_of(operator):
    return JordanWignerMapper().map(operator).to_matrix(sparse=True)


def hamiltonian_of(integrals):
    return matrix_of(integrals.to_problem().hamiltonian.second_q_op())


def sector(size, particles):
    states = np.arange(4**size, dtype=np.uint64)
    alpha, beta = np.bitwise_count(states % 2**size), np.bitwise_count(states >> size)
    return states[(alpha == particles[0]) & (beta == particles[1])]


H3 = "H 0 0 0; H 0 0 0.9; H 0.3 0 1.9"


H4 = H3 + "; H 0 0.2 2.9"


def state(ansatz, values=()):
    return Statevector(ansatz.to_circuit().assign_parameters(values).decompose(reps=2))


def energy(ansatz, problem):
    image = jw(problem.hamiltonian.second_q_op(), ansatz.num_modes)
    return state(ansatz).expectation_value(image).real + problem.nuclear_repulsion_energy
