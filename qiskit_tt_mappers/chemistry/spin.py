"""The total spin S², as integrals, so that whatever gives an energy also gives ⟨S²⟩."""

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import active_part, is_restricted


def spin_overlap(problem: ElectronicStructureProblem, integrals: Integrals) -> Array | None:
    """⟨alpha orbital p | beta orbital q⟩, or None if the spins differ and it is not known."""
    momentum = problem.properties.angular_momentum
    if momentum is not None and momentum.overlap is not None:
        return np.asarray(momentum.overlap)
    if momentum is not None or is_restricted(integrals):
        return np.eye(integrals.num_orbitals)
    return None


def spin_square_integrals(overlap: Array, particles: tuple[int, int]) -> Integrals:
    """S² on states with these numbers of alpha and beta electrons.

    With M = (Nα − Nβ)/2 and the overlap O, it is
    M(M + 1) + Nβ − Σ O(ps)·O(qr)* · a†(pα) a(qα) · a†(rβ) a(sβ).
    """
    size = len(overlap)
    alpha, beta = particles
    projection = (alpha - beta) / 2
    no_field = np.zeros((size,) * 2)
    no_repulsion = np.zeros((size,) * 4)
    exchange = -np.einsum("ps,qr->pqrs", overlap, overlap.conj())
    return Integrals(
        one_body=(no_field, no_field),
        two_body=(no_repulsion, exchange, no_repulsion),
        particles=particles,
        constant=projection * (projection + 1) + beta,
    )


def active_spin_square(
    overlap: Array, particles: tuple[int, int], *, core: int, size: int
) -> Integrals:
    """S² on the ``size`` orbitals that follow a filled core, for a real overlap."""
    if np.allclose(overlap, np.eye(len(overlap))):  # The core is then a singlet.
        return spin_square_integrals(np.eye(size), (particles[0] - core, particles[1] - core))
    return active_part(spin_square_integrals(overlap.real, particles), core, size)


def reference_spin_square(overlap: Array, particles: tuple[int, int]) -> float:
    """⟨S²⟩ of the determinant that fills the first orbitals."""
    alpha, beta = particles
    projection = (alpha - beta) / 2
    paired = np.sum(abs(overlap[:alpha, :beta]) ** 2)
    return max(float(projection * (projection + 1) + beta - paired), 0.0)
