"""What adding or removing one excitation would do to the energy, once the other angles adapt."""

from dataclasses import replace

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals
from qiskit_tt_mappers.chemistry.sparse_states import Links, apply_excitations, links_of, sweep_back
from qiskit_tt_workflows.molecules.relaxation import Model, Trial, main_determinants
from qiskit_tt_workflows.molecules.screening import Screen, two_level_gain

_DOUBLES, _SINGLES = 48, 12
"""The candidates of each kind that are weighed exactly, at the price of one product with H each."""
_IMAGES = 40
"""Each candidate adds to the model its images of this many determinants."""
_DAMPING = 1e-5
"""Added to each curvature, so that redundant angles do not promise to adapt without bound."""
_LEAST_NOVELTY = 0.2
"""The share of a candidate's curvature that counts even if other angles could undo it all."""
_STRETCHES = 6
"""Singles are screened at the ends of this many equal parts of the circuit, at one pass each."""


class Changes:
    """The Gauss-Newton model of the energy round a trial, in its angles and in some new ones."""

    def __init__(self, start: Integrals, trial: Trial, pool: Array) -> None:
        states, amplitudes = main_determinants(start, trial)
        self.candidates = _shortlist(Model(start, trial, states), pool)
        ranked, images = states[np.argsort(-abs(amplitudes), kind="stable")], [states]
        for removed, added in self.candidates:
            seen = ranked & (removed | added)
            moved = ranked[(seen == removed) | (seen == added)]
            images.append(moved[:_IMAGES] ^ (removed | added))
        self._trial = trial
        self._model = model = Model(start, trial, np.unique(np.concatenate(images)))
        state = model.state(trial.angles)
        pushed = model.space.apply(model.tensors, state)
        self._energy = state @ pushed
        self._probes = links_of(model.space.states, self.candidates)
        residual = pushed - self._energy * state
        probed = sweep_back(model.links, trial.angles, state, residual, self._probes)[1]
        self.overlaps, self.weights = probed[..., 0], probed[..., 1]
        count = len(trial.angles)
        self._tangents = np.zeros((count, len(state)))
        for k in range(count):
            self._tangents[k] = self._tangent(model.links, k, k)
        curvature = self._tangents @ self._shifted(self._tangents).T
        values, vectors = np.linalg.eigh(curvature)
        self._inverse = vectors / (abs(values) + _DAMPING) @ vectors.T

    def _tangent(self, links: Links, which: int, place: int) -> Array:
        """The state's derivative by the angle of an excitation that stands at this place."""
        angles, own = self._trial.angles, slice(links.starts[which], links.starts[which + 1])
        before = self._model.state(angles, place)
        tangent = np.zeros(len(before))
        tangent[links.targets[own]] = before[links.sources[own]]
        tangent[links.sources[own]] = -before[links.targets[own]]
        apply_excitations(self._model.links, angles, tangent, place, len(angles))
        return tangent

    def _shifted(self, rows: Array) -> Array:
        return self._model.space.apply_to_rows(self._model.tensors, rows) - self._energy * rows

    def gains(self, places: Array) -> tuple[Array, Array]:
        """Each candidate's gain and angle at every place, with the gap that it has at one."""
        tangents = np.array([self._tangent(self._probes, c, k) for c, k in enumerate(places)])
        shifted = self._shifted(tangents)
        own, shared = (tangents * shifted).sum(axis=1), shifted @ self._tangents.T
        left = np.maximum(own - (shared @ self._inverse * shared).sum(axis=1), _LEAST_NOVELTY * own)
        norms = np.maximum((tangents**2).sum(axis=1), 1e-300)
        gains = two_level_gain(self.overlaps, self.weights, (left / norms)[:, None])[0]
        return gains, two_level_gain(self.overlaps, self.weights, (own / norms)[:, None])[1]

    def losses(self) -> Array:
        """The energy that the removal of each excitation would cost."""
        return self._trial.angles**2 / np.diag(self._inverse)

    def without(self, k: int) -> Trial:
        """The trial without one excitation, and with the other angles making up for it."""
        trial = self._trial
        angles = trial.angles - trial.angles[k] * self._inverse[k] / self._inverse[k, k]
        return replace(
            trial, excitations=np.delete(trial.excitations, k, axis=0), angles=np.delete(angles, k)
        )


def _shortlist(model: Model, pool: Array) -> Array:
    screen, count = Screen(model), len(model.trial.angles)
    single = np.bitwise_count(pool[:, 0]) == 1
    doubles, singles = pool[~single], pool[single]
    # A single at the end is an orbital rotation, which gains nothing more. Earlier ones do.
    places = {count * j // _STRETCHES for j in range(_STRETCHES + 1)}
    early = np.max([screen.gains(singles, k) for k in places], axis=0)
    ranked = ((doubles, screen.gains(doubles), _DOUBLES), (singles, early, _SINGLES))
    return np.concatenate(
        [rows[np.argsort(-gains, kind="stable")[:n]] for rows, gains, n in ranked]
    )
