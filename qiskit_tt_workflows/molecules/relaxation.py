"""A trial state, and the angles and orbitals that minimise its energy."""

from dataclasses import dataclass, replace

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.determinants import Determinants, count_removals, tensors_of
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.orbitals import SPINS, Orbitals, mean_field, minimise, rotated
from qiskit_tt_mappers.chemistry.sparse_states import (
    apply_excitations,
    follow,
    links_of,
    reference_of,
    sweep_back,
)
from qiskit_tt_workflows.molecules.start import by_set, composed

SEARCH_DETERMINANTS = 1500
"""The determinants that the search follows. Its time grows a little faster than their number."""
_SEARCH_REMOVALS = 600_000
"""With many electrons each determinant costs more, and this many entries are the limit."""
_LEAST_ANGLE = 0.01
"""Determinants are chosen as if no angle were smaller, which leaves each one room to grow."""
_LEAST_STIFFNESS = 2e-3
"""Softer directions converge faster with a lower floor, but the first steps overshoot."""
_ITERATIONS, _SLOPE = 30, 1e-5
"""Each trial goes on from the last, so a few steps are enough. The slope ends small cases."""
_LEAST_GAP = 0.5
"""A floor on the gap in an angle's stiffness, in hartree. Less makes its first steps longer."""


@dataclass(frozen=True, eq=False)
class Trial:
    """Excitations with their angles, and the orbitals that they act on, in terms of the start's."""

    excitations: Array
    angles: Array
    orbitals: Orbitals
    energy: float


class Model:
    """A trial on a fixed set of determinants: its own, and any others that are given."""

    def __init__(self, start: Integrals, trial: Trial, states: Array) -> None:
        self.trial, self.integrals = trial, rotated(start, trial.orbitals)
        self.space = Determinants(states, start.num_orbitals)
        self.links = links_of(states, trial.excitations)
        self.tensors = tensors_of(self.integrals)
        self._reference = 1.0 * (states == reference_of(start.num_orbitals, start.particles))

    def state(self, angles: Array, count: int | None = None) -> Array:
        """The amplitudes after the first ``count`` excitations, or after all."""
        vector = self._reference.copy()
        apply_excitations(self.links, angles, vector, 0, len(angles) if count is None else count)
        return vector

    def relaxed(self) -> Trial:
        """The trial with its angles and orbitals optimised together, by exact derivatives."""
        no_probes = links_of(self.space.states, self.trial.excitations[:0])

        def energy(orbitals: Orbitals, angles: Array) -> tuple[float, list[Array], Array]:
            integrals, state = rotated(self.integrals, orbitals), self.state(angles)
            pushed, densities = self.space.apply_with_densities(tensors_of(integrals), state)
            slopes = 2 * sweep_back(self.links, angles, state, pushed, no_probes)[0][:, 0]
            return float(state @ pushed), _torques(integrals, densities), slopes

        angles = self.trial.angles
        state = self.state(angles)
        densities = self.space.apply_with_densities(self.tensors, state)[1]
        focks = mean_field(self.integrals, densities[:2])[1]
        weights = sweep_back(self.links, angles, state, state, no_probes)[0][:, 1]
        levels = np.concatenate([np.diag(fock) for fock in focks])
        modes = self.trial.excitations[:, :, None] >> np.arange(len(levels), dtype=np.uint64) & 1
        gaps = np.maximum(abs(np.diff(modes @ levels)[:, 0]), _LEAST_GAP)
        value, orbitals, angles = minimise(
            energy,
            _stiffness(self.integrals, densities, focks),
            angles,
            np.maximum(2 * weights * gaps, _LEAST_STIFFNESS),
            iterations=_ITERATIONS,
            slope=_SLOPE,
        )
        orbitals = composed(self.trial.orbitals, orbitals, 0)
        return replace(
            self.trial, angles=angles, orbitals=orbitals, energy=value + self.integrals.constant
        )


def main_determinants(start: Integrals, trial: Trial) -> tuple[Array, Array]:
    """The determinants that the search follows for a trial, and their amplitudes."""
    limit = min(SEARCH_DETERMINANTS, _SEARCH_REMOVALS // count_removals(start.particles))
    angles = np.copysign(np.maximum(abs(trial.angles), _LEAST_ANGLE), trial.angles)
    reference = reference_of(start.num_orbitals, start.particles)
    return follow(reference, trial.excitations, angles, limit)[:2]


def relax(start: Integrals, trial: Trial) -> Trial:
    """The trial with optimised angles and orbitals."""
    return Model(start, trial, main_determinants(start, trial)[0]).relaxed()


def _torques(integrals: Integrals, densities: list[Array]) -> list[Array]:
    """Uᵀ·∂E/∂U for each set of orbitals, which is twice the generalised Fock matrix."""
    size, (alpha, beta, *pairs) = integrals.num_orbitals, densities
    torques = [2 * integrals.one_body[0] @ alpha, 2 * integrals.one_body[-1] @ beta]
    if len(integrals.two_body) == 1:
        pairs = [pairs[0] + pairs[1] + pairs[2]]
    for g, pair, (s, t) in zip(integrals.two_body, pairs, SPINS, strict=False):
        if s == t:  # The block treats both electrons alike, which the density does not.
            both = pair + pair.transpose(2, 3, 0, 1)
            torques[s] += 2 * g.reshape(size, -1) @ both.reshape(size, -1).T
        else:
            torques[s] += 2 * g.reshape(size, -1) @ pair.reshape(size, -1).T
            torques[t] += 2 * g.reshape(-1, size).T @ pair.reshape(-1, size)
    return by_set(torques, integrals)


def _stiffness(integrals: Integrals, densities: list[Array], focks: list[Array]) -> list[Array]:
    """The usual mean-field estimate of the second derivative in each orbital rotation."""
    products = [np.outer(np.diag(d), np.diag(f)) for d, f in zip(densities, focks, strict=False)]
    halves = (
        2 * product - np.diag(torque)[:, None]
        for product, torque in zip(
            by_set(products, integrals), _torques(integrals, densities), strict=True
        )
    )
    return [np.maximum(abs(half + half.T), _LEAST_STIFFNESS) for half in halves]
