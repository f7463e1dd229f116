"""Reference energies of a problem, with its constants: Hartree-Fock and, if it is small, FCI."""

import math

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import mask_of
from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_mappers.chemistry.integrals import Integrals, check_problem, reference_modes
from qiskit_tt_mappers.chemistry.sector import Sector

MAX_FCI_DETERMINANTS = 20_000
MAX_FCI_ORBITALS = 16
_DENSE_SIZE = 200
"""Smaller matrices are solved densely, which always converges but costs the cube of the size."""


def hartree_fock_energy(problem: ElectronicStructureProblem) -> float:
    """The energy of the determinant that fills the first orbitals."""
    integrals, filled = Integrals.of(problem), reference_modes(problem)
    field, pair = integrals.diagonal()
    return float(integrals.constant + field[filled].sum() + pair[np.ix_(filled, filled)].sum() / 2)


def count_determinants(problem: ElectronicStructureProblem) -> int:
    """The determinants with the problem's numbers of alpha and beta electrons."""
    size, particles = check_problem(problem)
    return math.prod(math.comb(size, count) for count in particles)


def fci_energy(problem: ElectronicStructureProblem) -> float | None:
    """The lowest energy among those determinants, or None if there are too many."""
    size, particles = check_problem(problem)
    if size > MAX_FCI_ORBITALS or count_determinants(problem) > MAX_FCI_DETERMINANTS:
        return None
    everything = Span(1 << mode for mode in range(2 * size))
    sector = Sector(2 * size, mask_of(reference_modes(problem)), everything, particles)
    terms = hermitian_terms([problem.hamiltonian.second_q_op()], 2 * size, "the Hamiltonian")[0]
    return lowest_eigenvalue(sector.matrix(terms)) + float(
        sum(problem.hamiltonian.constants.values())
    )


def lowest_eigenvalue(matrix: scipy.sparse.csr_matrix) -> float:
    """The lowest eigenvalue of a Hermitian matrix."""
    if matrix.shape[0] < _DENSE_SIZE or not matrix.nnz:
        return float(np.linalg.eigvalsh(matrix.toarray())[0]) if matrix.nnz else 0.0
    start = np.random.default_rng(0).normal(size=matrix.shape[0])
    return float(scipy.sparse.linalg.eigsh(matrix, 1, which="SA", v0=start)[0][0])
