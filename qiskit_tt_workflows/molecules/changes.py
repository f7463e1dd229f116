"""What adding or removing one excitation would do to the energy, once the other angles adapt.

Near a trial's state ψ the energy is taken to be E + g·δ + δ·C·δ in the changes δ of the angles.
The curvature is Gauss and Newton's, C(j, k) = ⟨∂ψ/∂θj | H − E | ∂ψ/∂θk⟩, and the derivatives of
ψ are called *tangents*. A *candidate* is an excitation that might be added. Its *place* is the
number of the trial's excitations that would act before it.
"""

from dataclasses import replace

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.sparse_states import Links, apply_excitations, links_of, sweep_back
from qiskit_tt_workflows.molecules.relaxation import Trial, TruncatedTrial, main_determinants
from qiskit_tt_workflows.molecules.screening import NO_WEIGHT, Screen, two_level_gain

_DOUBLES = 48
"""The double excitations that become candidates. Each costs one product with H."""
_SINGLES = 12
"""The same for single excitations."""
_IMAGES = 40
"""Each candidate adds its images of this many determinants. More are sharper, and slower."""
_DAMPING = 1e-5
"""Added to each curvature, so that redundant angles do not promise to adapt without bound."""
_LEAST_NOVELTY = 0.2
"""The share of a candidate's curvature that counts even if other angles could undo it all."""
_SINGLE_PLACES = 6
"""Singles are screened at the ends of this many equal parts of the circuit, at one pass each."""


class Changes:
    """The energy round a trial, as a function of its angles and of some new ones.

    Attributes:
        candidates: The most promising excitations of the pool, of shape (candidates, 2).
        overlaps: Half the energy's slope in each new angle, of shape (candidates, places).
        weights: The part of the state that each would act on, of the same shape.
    """

    def __init__(self, start: Integrals, trial: Trial, pool: Array) -> None:
        self._trial = trial
        states, amplitudes = main_determinants(start, trial)
        self.candidates = _shortlist(TruncatedTrial(start, trial, states), pool)
        wider = TruncatedTrial(start, trial, _with_images(states, amplitudes, self.candidates))
        self._wider = wider
        self._probes = links_of(wider.space.states, self.candidates)

        state = wider.state(trial.angles)
        pushed = wider.space.apply(wider.tensors, state)
        self._energy = state @ pushed
        residual = pushed - self._energy * state
        _, probed = sweep_back(wider.links, trial.angles, state, residual, self._probes)
        self.overlaps = probed[..., 0]
        self.weights = probed[..., 1]

        self._tangents = np.zeros((len(trial.angles), len(state)))
        for k in range(len(trial.angles)):
            self._tangents[k] = self._tangent(wider.links, which=k, place=k)
        curvature = self._tangents @ self._shifted(self._tangents).T
        values, vectors = np.linalg.eigh(curvature)
        self._inverse_curvature = vectors / (abs(values) + _DAMPING) @ vectors.T

    def _tangent(self, links: Links, *, which: int, place: int) -> Array:
        """The state's derivative by the angle of an excitation of ``links``, put at this place."""
        angles = self._trial.angles
        own = slice(links.starts[which], links.starts[which + 1])
        before = self._wider.state(angles, place)
        tangent = np.zeros(len(before))
        tangent[links.targets[own]] = before[links.sources[own]]
        tangent[links.sources[own]] = -before[links.targets[own]]
        apply_excitations(self._wider.links, angles, tangent, place, len(angles))
        return tangent

    def _shifted(self, rows: Array) -> Array:
        """H − E on each row."""
        return self._wider.space.apply_to_rows(self._wider.tensors, rows) - self._energy * rows

    def gains(self, places: Array) -> tuple[Array, Array]:
        """The energy that each candidate gains, and its angle, both of shape (candidates, places).

        A candidate's curvature is dear, so it is computed only at its entry of ``places``.
        """
        tangents = np.array(
            [self._tangent(self._probes, which=k, place=place) for k, place in enumerate(places)]
        )
        shifted = self._shifted(tangents)
        own_curvature = (tangents * shifted).sum(axis=1)
        coupling = shifted @ self._tangents.T
        # The other angles adapt, which takes this much off: the Schur complement.
        relief = (coupling @ self._inverse_curvature * coupling).sum(axis=1)
        adapted_curvature = np.maximum(own_curvature - relief, _LEAST_NOVELTY * own_curvature)
        norms = np.maximum((tangents**2).sum(axis=1), NO_WEIGHT)
        gains, _ = two_level_gain(self.overlaps, self.weights, (adapted_curvature / norms)[:, None])
        _, angles = two_level_gain(self.overlaps, self.weights, (own_curvature / norms)[:, None])
        return gains, angles

    def losses(self) -> Array:
        """The energy θ²/C⁻¹(k, k) that the removal of each excitation would cost."""
        return self._trial.angles**2 / np.diag(self._inverse_curvature)

    def without(self, k: int) -> Trial:
        """The trial without one excitation, and with the other angles making up for it."""
        trial = self._trial
        inverse = self._inverse_curvature
        angles = trial.angles - trial.angles[k] * inverse[k] / inverse[k, k]
        excitations = np.delete(trial.excitations, k, axis=0)
        return replace(trial, excitations=excitations, angles=np.delete(angles, k))


def _with_images(states: Array, amplitudes: Array, candidates: Array) -> Array:
    """The determinants, and those that each candidate makes of the largest that it acts on."""
    ranked = states[np.argsort(-abs(amplitudes), kind="stable")]
    parts = [states]
    for removed, added in candidates:
        flip = removed | added
        is_moved = (ranked & flip == removed) | (ranked & flip == added)
        parts.append(ranked[is_moved][:_IMAGES] ^ flip)
    return np.unique(np.concatenate(parts))


def _shortlist(truncated: TruncatedTrial, pool: Array) -> Array:
    """The doubles and the singles of the pool with the largest rough gains."""
    screen = Screen(truncated)
    is_single = np.bitwise_count(pool[:, 0]) == 1
    doubles = pool[~is_single]
    singles = pool[is_single]
    # A single at the end is an orbital rotation, which gains nothing more. Earlier ones do.
    count = len(truncated.trial.angles)
    places = {count * part // _SINGLE_PLACES for part in range(_SINGLE_PLACES + 1)}
    single_gains = np.max([screen.gains(singles, place) for place in places], axis=0)
    best_doubles = np.argsort(-screen.gains(doubles), kind="stable")[:_DOUBLES]
    best_singles = np.argsort(-single_gains, kind="stable")[:_SINGLES]
    return np.concatenate([doubles[best_doubles], singles[best_singles]])
