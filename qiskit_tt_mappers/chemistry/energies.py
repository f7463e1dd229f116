"""Reference energies of a problem, with its constants: Hartree-Fock and, if it is small, FCI."""

import math

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.hermitian import hermitian_terms
from qiskit_tt_mappers.chemistry.integrals import (
    Integrals,
    check_problem,
    electronic_hamiltonian,
    reference_modes,
)
from qiskit_tt_mappers.chemistry.sector import Sector
from qiskit_tt_mappers.chemistry.spin import spin_overlap, spin_square_integrals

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
    sector = _whole_sector(problem)
    if sector is None:
        return None
    return lowest_eigenvalue(_matrix(sector, problem)) + _constant(problem)


def fci_state(problem: ElectronicStructureProblem) -> tuple[float, float | None] | None:
    """``fci_energy`` with its state's ⟨S²⟩, which is None if the orbitals do not define it."""
    sector = _whole_sector(problem)
    if sector is None:
        return None
    value, vector = _lowest_eigenpair(_matrix(sector, problem))
    energy = value + _constant(problem)
    integrals = Integrals.of(problem)
    overlap = spin_overlap(problem, integrals)
    if overlap is None:
        return energy, None
    spin = spin_square_integrals(overlap, integrals.particles).to_problem()
    spin_square = np.vdot(vector, _matrix(sector, spin) @ vector).real + _constant(spin)
    return energy, max(float(spin_square), 0.0)


def lowest_eigenvalue(matrix: scipy.sparse.csr_matrix) -> float:
    """The lowest eigenvalue of a Hermitian matrix."""
    return _lowest_eigenpair(matrix)[0]


def _lowest_eigenpair(matrix: scipy.sparse.csr_matrix) -> tuple[float, Array]:
    size = matrix.shape[0]
    if not matrix.count_nonzero():
        return 0.0, np.eye(1, size)[0]
    if size < _DENSE_SIZE:
        values, vectors = np.linalg.eigh(matrix.toarray())
        return float(values[0]), vectors[:, 0]
    # ARPACK's test of convergence has an absolute floor, so it gets entries of about 1.
    unit = 2.0 ** round(math.log2(abs(matrix.data).max()))
    start = np.random.default_rng(0).normal(size=size)
    values, vectors = scipy.sparse.linalg.eigsh(matrix / unit, 1, which="SA", v0=start)
    return float(values[0]) * unit, vectors[:, 0]


def _whole_sector(problem: ElectronicStructureProblem) -> Sector | None:
    size, particles = check_problem(problem)
    if size > MAX_FCI_ORBITALS or count_determinants(problem) > MAX_FCI_DETERMINANTS:
        return None
    everything = Span(1 << mode for mode in range(2 * size))
    return Sector(2 * size, mask_of(reference_modes(problem)), everything, particles)


def _matrix(sector: Sector, problem: ElectronicStructureProblem) -> scipy.sparse.csr_matrix:
    num_modes = 2 * check_problem(problem)[0]
    terms = hermitian_terms([electronic_hamiltonian(problem)], num_modes, "the Hamiltonian")[0]
    return sector.matrix(terms)


def _constant(problem: ElectronicStructureProblem) -> float:
    return float(sum(problem.hamiltonian.constants.values()))
