"""Whether the reference leads to the lowest state, judged in the few orbitals at the Fermi level.

Excitations and orbital rotations that follow the gradient keep every symmetry that the reference
has. If the lowest state has another, as in square H₄, the search ends in an excited state. An exact
diagonalisation in the frontier orbitals shows that, and gives a reference that does lead there.
Energies are in the problem's ``energy_unit``.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.optimize

from qiskit_tt_mappers.algebra.bits import Array, mask_of
from qiskit_tt_mappers.chemistry.determinants import Determinants, tensors_of
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import Orbitals, active_part, composed
from qiskit_tt_mappers.chemistry.spin import spin_square_integrals

_MAX_DETERMINANTS = 800
"""The frontier grows up to this size. More sees deeper orbitals, in the cube of the time."""
_SPIN_PENALTY = 10.0
"""The energy added for each unit of S², which lifts higher spins out of the way."""
_DEGENERATE = 1e-5
"""States this near the lowest are as good an end for the search."""
_SLIGHT_WEIGHT = 0.05
"""Another reference is sought if the given one has less weight in the lowest state than this."""
_BETTER = 2.0
"""It is used if it has this many times the weight. Each reference adds to the search's time."""
_ATTEMPTS = 4
"""Random starts of the search for that determinant, whose weight has local maxima."""


class Frontier(NamedTuple):
    """What the exact states of the frontier orbitals show.

    Attributes:
        energy: The lowest total energy with the reference's spin, which bounds the exact one.
        higher_spin: The total spin of a state that is lower still, or None.
        orbitals: Those of a reference that leads to the lowest state, or None if the given does.
    """

    energy: float
    higher_spin: float | None
    orbitals: Orbitals | None


def examine_frontier(integrals: Integrals) -> Frontier:
    """Diagonalises round the Fermi level. The integrals are in canonical orbitals."""
    core, size = _extent(integrals)
    active = active_part(integrals, core, size)
    # Each row lists the filled orbitals of one string. The reference's is the first.
    fillings = [
        np.array(list(combinations(range(size), count)), int).reshape(math.comb(size, count), count)
        for count in active.particles
    ]
    hamiltonian = _matrix(active, fillings)
    energies, vectors = np.linalg.eigh(hamiltonian)
    higher_spin = None
    if len(active.one_body) == 1:  # Unrestricted orbitals mix the spins anyway.
        spin_square = _matrix(spin_square_integrals(np.eye(size), active.particles), fillings)
        lowest_of_all = energies[0]
        square = vectors[:, 0] @ spin_square @ vectors[:, 0]
        least_spin = abs(active.particles[0] - active.particles[1]) / 2
        excess = spin_square - least_spin * (least_spin + 1) * np.eye(len(vectors))
        energies, vectors = np.linalg.eigh(hamiltonian + _SPIN_PENALTY * excess)
        if lowest_of_all < energies[0] - _DEGENERATE:
            higher_spin = round(math.sqrt(1 + 4 * square) - 1) / 2
    weight = np.sum(vectors[0, energies < energies[0] + _DEGENERATE] ** 2)
    orbitals = None
    if weight < _SLIGHT_WEIGHT:
        table = vectors[:, 0].reshape(len(fillings[0]), len(fillings[1]))
        best_weight, rotation = _nearest_determinant(table, fillings, size, len(active.one_body))
        if best_weight > _BETTER * weight:
            identity = (np.eye(integrals.num_orbitals),) * len(rotation)
            orbitals = composed(identity, rotation, core=core)
    return Frontier(energy=float(energies[0]), higher_spin=higher_spin, orbitals=orbitals)


def _extent(integrals: Integrals) -> tuple[int, int]:
    """The numbers of frozen and of frontier orbitals. These are the open shells, and then more."""
    fewest, most = sorted(integrals.particles)
    low = fewest
    high = most

    def fits(low: int, high: int) -> bool:
        determinants = math.comb(high - low, fewest - low) * math.comb(high - low, most - low)
        return determinants <= _MAX_DETERMINANTS

    while True:
        before = (low, high)
        if low > 0 and fits(low - 1, high):
            low -= 1
        if high < integrals.num_orbitals and fits(low, high + 1):
            high += 1
        if (low, high) == before:
            return low, high - low


def _matrix(integrals: Integrals, fillings: list[Array]) -> Array:
    """The dense operator with its constant. Its index is that of (alpha string, beta string)."""
    size = integrals.num_orbitals
    alpha, beta = ([mask_of(row) for row in rows.tolist()] for rows in fillings)
    states = np.array([a | b << size for a in alpha for b in beta], np.uint64)
    order = np.argsort(states)
    identity = np.eye(len(states))
    matrix = np.empty_like(identity)
    space = Determinants(states[order], size)
    matrix[np.ix_(order, order)] = space.apply_to_rows(tensors_of(integrals), identity)
    return matrix + integrals.constant * identity


def _nearest_determinant(
    table: Array, fillings: list[Array], size: int, sets: int
) -> tuple[float, Orbitals]:
    """The weight and the orbitals of the reference that has the most weight in a state.

    The determinant of the first columns of U has the amplitude det U[rows, columns] on the string
    that fills those rows.
    """
    upper = np.triu_indices(size, 1)

    def rotation(angles: Array) -> Orbitals:
        generators = np.zeros((sets, size, size))
        generators[:, upper[0], upper[1]] = angles.reshape(sets, -1)
        return tuple(scipy.linalg.expm(generator - generator.T) for generator in generators)

    def negative_weight(angles: Array) -> float:
        orbitals = rotation(angles)
        alpha, beta = (
            np.linalg.det(matrix[rows, : rows.shape[1]])
            for matrix, rows in zip((orbitals[0], orbitals[-1]), fillings, strict=True)
        )
        return -((alpha @ table @ beta) ** 2)

    starts = np.random.default_rng(0).normal(size=(_ATTEMPTS, sets * len(upper[0])))
    results = [scipy.optimize.minimize(negative_weight, start, method="BFGS") for start in starts]
    best = min(results, key=lambda result: result.fun)
    return -float(best.fun), rotation(best.x)
