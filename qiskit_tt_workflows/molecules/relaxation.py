"""A trial state, and the angles and orbitals that minimise its energy.

Energies are in the problem's ``energy_unit``. Excitations are rows (removed, added), as
``sparse_states`` describes them.
"""

from dataclasses import dataclass, replace

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.determinants import Determinants, count_removals, tensors_of
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import (
    SPINS,
    Orbitals,
    by_set,
    composed,
    mean_field,
    minimise,
    rotated,
)
from qiskit_tt_mappers.chemistry.sparse_states import (
    apply_excitations,
    follow,
    links_of,
    reference_of,
    sweep_back,
)

SEARCH_DETERMINANTS = 1500
"""The determinants that the search follows. Its time grows a little faster than their number."""
_SEARCH_REMOVALS = 600_000
"""With many electrons each determinant costs more, and this many entries are the limit."""
_LEAST_ANGLE = 0.01
"""Determinants are chosen as if no angle were smaller, which leaves each one room to grow."""
_LEAST_STIFFNESS = 2e-3
"""Softer directions converge faster with a lower floor, but the first steps overshoot."""
_LEAST_GAP = 0.5
"""A floor on the gap in an angle's stiffness. Less makes its first steps longer."""
_ITERATIONS = 30
"""Each trial goes on from the last, so a few steps are enough. More cost time in proportion."""
_SLOPE = 1e-5
"""The gradient at which a small case stops before that."""


@dataclass(frozen=True, eq=False)
class Trial:
    """A product of excitations that acts on the determinant that fills the first orbitals.

    Attributes:
        excitations: Of shape (excitations, 2), in the order in which they act.
        angles: One for each.
        orbitals: The orbitals that they act on, in terms of the starting point's.
        energy: With the constant, on the determinants that the search follows.
    """

    excitations: Array
    angles: Array
    orbitals: Orbitals
    energy: float


class TruncatedTrial:
    """A trial on a fixed set of determinants: its own, and any others that are given.

    Attributes:
        trial: The trial.
        integrals: The Hamiltonian in the trial's orbitals.
        tensors: The same, in the form that ``space`` applies.
        space: The determinants.
        links: The pairs of them that each excitation mixes.
    """

    def __init__(self, start: Integrals, trial: Trial, states: Array) -> None:
        self.trial = trial
        self.integrals = rotated(start, trial.orbitals)
        self.tensors = tensors_of(self.integrals)
        self.space = Determinants(states, start.num_orbitals)
        self.links = links_of(states, trial.excitations)
        self._no_probes = links_of(states, trial.excitations[:0])
        self._reference = (states == reference_of(start.num_orbitals, start.particles)).astype(
            float
        )

    def state(self, angles: Array, count: int | None = None) -> Array:
        """The amplitudes after the first ``count`` excitations, or after all."""
        vector = self._reference.copy()
        apply_excitations(self.links, angles, vector, 0, len(angles) if count is None else count)
        return vector

    def relaxed(self) -> Trial:
        """The trial with its angles and orbitals optimised together, by exact derivatives."""
        state = self.state(self.trial.angles)
        _, densities = self.space.apply_with_densities(self.tensors, state)
        _, focks = mean_field(self.integrals, densities[:2])
        value, rotation, angles = minimise(
            self._energy,
            stiffness=_orbital_stiffness(self.integrals, densities, focks),
            variables=self.trial.angles,
            curvatures=self._angle_stiffness(state, focks),
            iterations=_ITERATIONS,
            slope=_SLOPE,
        )
        return replace(
            self.trial,
            angles=angles,
            orbitals=composed(self.trial.orbitals, rotation),
            energy=value + self.integrals.constant,
        )

    def _energy(self, rotation: Orbitals, angles: Array) -> tuple[float, list[Array], Array]:
        """The energy after a further rotation of the orbitals, with its torques and its slopes."""
        integrals = rotated(self.integrals, rotation)
        state = self.state(angles)
        pushed, densities = self.space.apply_with_densities(tensors_of(integrals), state)
        overlaps, _ = sweep_back(self.links, angles, state, pushed, self._no_probes)
        return float(state @ pushed), _torques(integrals, densities), 2 * overlaps[:, 0]

    def _angle_stiffness(self, state: Array, focks: list[Array]) -> Array:
        """A guess of ∂²E/∂θ²: twice the weight that an excitation acts on, times its gap."""
        overlaps, _ = sweep_back(self.links, self.trial.angles, state, state, self._no_probes)
        weights = overlaps[:, 1]
        levels = np.concatenate([np.diag(fock) for fock in focks])
        all_modes = np.arange(len(levels), dtype=np.uint64)
        # Of shape (excitations, removed or added, modes).
        is_moved = self.trial.excitations[:, :, None] >> all_modes & 1
        removed_levels, added_levels = (is_moved @ levels).T
        gaps = np.maximum(abs(added_levels - removed_levels), _LEAST_GAP)
        return np.maximum(2 * weights * gaps, _LEAST_STIFFNESS)


def main_determinants(start: Integrals, trial: Trial) -> tuple[Array, Array]:
    """The determinants that the search follows for a trial, and their amplitudes."""
    limit = min(SEARCH_DETERMINANTS, _SEARCH_REMOVALS // count_removals(start.particles))
    angles = np.copysign(np.maximum(abs(trial.angles), _LEAST_ANGLE), trial.angles)
    reference = reference_of(start.num_orbitals, start.particles)
    states, amplitudes, _ = follow(reference, trial.excitations, angles, limit)
    return states, amplitudes


def relax(start: Integrals, trial: Trial) -> Trial:
    """The trial with optimised angles and orbitals."""
    states, _ = main_determinants(start, trial)
    return TruncatedTrial(start, trial, states).relaxed()


def _torques(integrals: Integrals, densities: list[Array]) -> list[Array]:
    """Uᵀ·∂E/∂U for each set of orbitals, which is twice the generalised Fock matrix.

    The densities are the derivatives of E by the blocks α, β, αα, αβ and ββ.
    """
    size = integrals.num_orbitals
    alpha, beta, *pairs = densities
    torques = [2 * integrals.one_body[0] @ alpha, 2 * integrals.one_body[-1] @ beta]
    if len(integrals.two_body) == 1:
        pairs = [pairs[0] + pairs[1] + pairs[2]]
    for block, pair, (first, second) in zip(integrals.two_body, pairs, SPINS, strict=False):
        if first == second:  # The block treats both electrons alike, which the density does not.
            both = pair + pair.transpose(2, 3, 0, 1)
            torques[first] += 2 * block.reshape(size, -1) @ both.reshape(size, -1).T
        else:
            torques[first] += 2 * block.reshape(size, -1) @ pair.reshape(size, -1).T
            torques[second] += 2 * block.reshape(-1, size).T @ pair.reshape(-1, size)
    return by_set(torques, integrals)


def _orbital_stiffness(
    integrals: Integrals, densities: list[Array], focks: list[Array]
) -> list[Array]:
    """The usual mean-field guess of the second derivative in the rotation of orbitals p and q.

    It is 2·n(p)·F(qq) − T(pp) plus the same with p and q exchanged, where n is the occupation, F
    the Fock matrix and T the torque.
    """
    products = [np.outer(np.diag(densities[spin]), np.diag(focks[spin])) for spin in (0, 1)]
    stiffness = []
    torques = _torques(integrals, densities)
    for product, torque in zip(by_set(products, integrals), torques, strict=True):
        half = 2 * product - np.diag(torque)[:, None]
        stiffness.append(np.maximum(abs(half + half.T), _LEAST_STIFFNESS))
    return stiffness
