"""The reference determinant: Hartree-Fock, in its canonical orbitals.

The reference fills the first orbitals of each spin, so choosing it means choosing orbitals.
Energies are in the problem's ``energy_unit``.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import (
    Orbitals,
    by_set,
    composed,
    filling,
    mean_field,
    minimise,
    rotated,
)
from qiskit_tt_mappers.io.reference import lowest_determinant_order

_LEVEL_SHIFT = 0.5
"""Added to each gap in Hartree-Fock's stiffness. More is steadier, and slower."""
_ITERATIONS = 200
_SLOPE = 1e-6
"""Hartree-Fock stops at either of these two. Its steps are cheap, and all else starts from it."""
_LOWER = 1e-6
"""Another solution must be this much lower to be taken in place of the given determinant's."""
_DECIMALS = 8
"""Matrices are rounded to this before they are diagonalised, so that degeneracies are exact."""
_RAMP = 1e-7
"""A rising diagonal of this step then keeps degenerate orbitals apart, as they came."""


def hartree_fock(integrals: Integrals) -> Orbitals:
    """The canonical orbitals of a stationary determinant that is downhill from the given one.

    Symmetry can trap the descent in an excited determinant. So if other orbitals among the given
    ones make a lower determinant, it descends from that too, and takes the lower end.
    """
    energy, orbitals = _descent(integrals)
    orders = lowest_determinant_order(integrals)
    if orders is not None:
        other_energy, other = _descent(integrals.reordered(*orders))
        if other_energy < energy - _LOWER:
            identity = np.eye(integrals.num_orbitals)
            orbitals = tuple(identity[:, orders[k]] @ matrix for k, matrix in enumerate(other))
    return composed(orbitals, canonical(rotated(integrals, orbitals)))


def canonical(integrals: Integrals) -> Orbitals:
    """The orbitals of the same reference that make its Fock matrix as diagonal as they can."""
    return eigenvectors_by_level(integrals, fock_matrices(integrals))


def fock_matrices(integrals: Integrals) -> list[Array]:
    """The reference's α and β Fock matrices."""
    return mean_field(integrals, filling(integrals.num_orbitals, integrals.particles))[1]


def occupations(integrals: Integrals) -> list[Array]:
    """For each set of orbitals, the electrons that the reference has in each orbital."""
    densities = filling(integrals.num_orbitals, integrals.particles)
    return [np.diag(density) for density in by_set(densities, integrals)]


def eigenvectors_by_level(integrals: Integrals, matrices: Sequence[Array]) -> Orbitals:
    """Diagonalises an α and a β matrix among equally filled orbitals, which keeps the reference."""
    orbitals = []
    for matrix, electrons in zip(by_set(matrices, integrals), occupations(integrals), strict=True):
        vectors = np.zeros_like(matrix)
        steps = np.flatnonzero(np.diff(electrons)) + 1
        for low, high in pairwise([0, *steps, len(electrons)]):
            block = np.round(matrix[low:high, low:high], _DECIMALS)
            block += np.diag(_RAMP * np.arange(high - low))
            _, vectors[low:high, low:high] = np.linalg.eigh(block)
        orbitals.append(vectors)
    return tuple(orbitals)


def _descent(integrals: Integrals) -> tuple[float, Orbitals]:
    """The energy and the orbitals where a descent from the first orbitals' determinant ends."""
    densities = filling(integrals.num_orbitals, integrals.particles)
    no_variables = np.zeros(0)

    def energy(orbitals: Orbitals, _: Array) -> tuple[float, list[Array], Array]:
        spins = (orbitals[0], orbitals[-1])
        turned = [u @ density @ u.T for u, density in zip(spins, densities, strict=True)]
        value, focks = mean_field(integrals, turned)
        torques = [
            2 * u.T @ fock @ u @ density
            for u, fock, density in zip(spins, focks, densities, strict=True)
        ]
        return value, by_set(torques, integrals), no_variables

    stiffness = []
    focks = by_set(fock_matrices(integrals), integrals)
    for fock, electrons in zip(focks, occupations(integrals), strict=True):
        gaps = abs(np.subtract.outer(np.diag(fock), np.diag(fock)))
        # Rotating two equally filled orbitals changes nothing, and 0 leaves it out.
        stiffness.append(np.where(np.equal.outer(electrons, electrons), 0, gaps + _LEVEL_SHIFT))
    value, orbitals, _ = minimise(
        energy,
        stiffness=stiffness,
        variables=no_variables,
        curvatures=no_variables,
        iterations=_ITERATIONS,
        slope=_SLOPE,
    )
    return value, orbitals
