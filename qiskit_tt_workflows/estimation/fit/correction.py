"""From the readings of the real state and its twins to a value and its error.

Each term's distance from the anchor is divided by its fitted damping. What the probes then still
miss is put down to relative errors in that damping: some that every state shares, which are
corrected, and some of each state's own, which cannot be. Both kinds have a part that is common to
all terms and a part for each class of terms. Their sizes are inferred from the probes, and
what stays uncertain is the misfit.
"""

import math
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.fit.damping import difference, fit_damping, measure_signal
from qiskit_tt_workflows.estimation.fit.readings import Cells, variance_of
from qiskit_tt_workflows.estimation.planning.plan import Plan
from qiskit_tt_workflows.estimation.result import Estimate
from qiskit_tt_workflows.estimation.twins.choice import ANCHOR, FIRST_PROBE, REAL

_SHARED, _OWN = 0.08, 0.04
"""Prior medians of the two kinds of relative error, as shares of the noise's strength."""
_OWN_COMMON = 0.7
"""The size of a state's own error that is common to all classes, relative to one class's."""
_INTERACTION = 1.5
"""The real state's own error over a free-fermion probe's, since no probe shows the interaction."""
_GRID = np.linspace(-2.5, 2.5, 11)
"""The logarithms of their sizes over those medians, whose prior is a standard normal."""


class _Part(NamedTuple):
    change: float
    shot_variance: float
    misfit_variance: float


def correct(plan: Plan, cells: Cells, shots: int) -> list[Estimate]:
    """An estimate for each of the plan's operators."""
    signal, terms, given = measure_signal(plan, cells), plan.terms, plan.given
    real = [cells[REAL, basis] for basis in range(len(plan.bases))]
    sums, counts = np.zeros((2, len(terms.classes)))
    for own, members in zip(real, plan.sharing.members, strict=True):
        sums[members] += own.shots * own.raw
        counts[members] += own.shots
    raw = given.constants + (sums / counts) @ given.coefficients
    reference, classical = terms.constants + plan.values[:FIRST_PROBE] @ terms.coefficients
    values, errors = raw.copy(), np.abs(given.coefficients).sum(axis=0)
    misfits = errors.copy()
    if not signal.is_gone:
        damping = fit_damping(plan, cells, signal)
        taken = np.array([own.kept for own in real], float)
        weights = plan.sharing.weights(terms.coefficients / damping[:, None], taken)
        starts = terms.constants + plan.baseline @ terms.coefficients
        for k in range(len(values)):
            own_weights = [table[:, k] for table in weights]
            parts = [
                _part(
                    plan,
                    cells,
                    np.flatnonzero(bases).tolist(),
                    own_weights,
                    damping,
                    signal.strength,
                )
                for bases in (plan.diagonal, ~plan.diagonal)
            ]
            change, shot_variance, misfit_variance = np.sum(parts, axis=0)
            values[k], misfits[k] = starts[k] + change, math.sqrt(misfit_variance)
            errors[k] = math.sqrt(shot_variance + misfit_variance)
    rows = np.array([values, errors, raw, classical, reference, misfits]).T.tolist()
    shared = [signal.share, not signal.is_gone, real[0].kept / real[0].shots, shots]
    return [Estimate(*(row + shared)) for row in rows]


def _part(
    plan: Plan,
    cells: Cells,
    bases: list[int],
    weights: list[Array],
    damping: Array,
    strength: float,
) -> _Part:
    """The distance from the anchor of one operator's terms in some bases."""
    bases = [basis for basis in bases if weights[basis].any()]
    if not bases:
        return _Part(0, 0, 0)
    members, classes = plan.sharing.members, plan.terms.classes
    # Diagonal terms are all of one class, so there each term counts as a class.
    kinds = np.where(classes == 0, classes.max() + 1 + np.arange(len(classes)), classes)

    def by_class(basis: int, values: Array) -> Array:
        return np.bincount(kinds[members[basis]], weights[basis] * values, kinds.max() + 1)

    measured = np.sum([by_class(b, difference(plan, cells, REAL, b)) for b in bases], axis=0)
    influences = {
        key: own.influence(weights[key[1]]) for key, own in cells.items() if key[1] in bases
    }
    probes = [key for key in influences if key[0] >= FIRST_PROBE]
    expected = np.zeros((len(probes), len(measured)))
    misses, noise = np.zeros(len(probes)), np.zeros(len(probes))
    for k, (state, basis) in enumerate(probes):
        exact = damping * (plan.values[state] - plan.baseline)
        expected[k] = by_class(basis, exact[members[basis]])
        misses[k] = weights[basis] @ difference(plan, cells, state, basis) - expected[k].sum()
        own = [key for key in ((state, basis), (ANCHOR, basis)) if key in cells]
        noise[k] = sum(variance_of([(cells[key], influences[key])]) for key in own)
    states = np.array([state for state, _ in probes])
    regression = _Regression(expected, misses, noise, states, strength)
    factors = np.clip(1 + regression.relative_errors(), 0.3, 3)
    corrected = measured / factors
    gains, misfit = regression.uncertainty(corrected, _INTERACTION if plan.free else 1)
    uses = dict.fromkeys(influences, 0.0) | {(REAL, basis): 1.0 for basis in bases}
    uses |= dict(zip(probes, -gains, strict=True))
    for (state, basis), use in list(uses.items()):
        if state != ANCHOR and plan.anchored[basis]:
            uses[ANCHOR, basis] -= use
    variance = variance_of((cells[key], use * influences[key]) for key, use in uses.items())
    variance += _excess_scatter(plan, cells, bases, influences)
    scale = np.average(factors, weights=measured**2 + 1e-300)
    return _Part(float(corrected.sum()), variance / scale**2, misfit / scale**2)


def _excess_scatter(plan: Plan, cells: Cells, bases: list[int], influences: dict) -> float:
    """The variance by which blocks differ beyond their shot noise: drift, and what twirls leave."""
    seen = due = total = 0.0
    for basis in bases:
        keys = [(state, basis) for state in (REAL, ANCHOR) if (state, basis) in cells]
        shifts = [[influences[key][block].sum() for block in cells[key].blocks] for key in keys]
        moves = np.array(shifts[0]) - (np.array(shifts[1]) if len(keys) > 1 else 0)
        variance = sum(cells[key].variance(influences[key]) for key in keys)
        total += variance
        seen, due = seen + float(moves @ moves), due + variance * (1 - 1 / len(moves))
    return total * max(0.0, seen / due - 1) if due else 0.0


class _Regression:
    """A Gaussian model of the probes' misses, averaged over the sizes of its two kinds of error.

    Args:
        expected: For each probed cell, the signal that it should show in each class.
        misses: What it showed in all, less that.
        noise: The shots' variance of each miss.
        states: Each cell's probe.
        strength: Of the noise, which scales the priors.
    """

    def __init__(
        self, expected: Array, misses: Array, noise: Array, states: Array, strength: float
    ) -> None:
        self._features = np.column_stack([expected, expected.sum(axis=1)])
        gram = self._features @ self._features.T
        self._scales = np.append(np.ones(expected.shape[1]), _OWN_COMMON**2)
        self._own = (self._features * self._scales) @ self._features.T * (states[:, None] == states)
        self._misses = misses
        logs = np.array(np.meshgrid(_GRID, _GRID)).reshape(2, -1)
        shared, own = (strength * np.array([[_SHARED], [_OWN]]) * np.exp(logs)) ** 2
        floor = 1e-14 * gram.max(initial=0) + 1e-100
        covariances = (
            shared[:, None, None] * gram + own[:, None, None] * self._own + np.diag(noise + floor)
        )
        inverses = np.linalg.inv(covariances)
        costs = (
            np.linalg.slogdet(covariances)[1] + inverses @ misses @ misses + (logs**2).sum(axis=0)
        )
        chances = np.exp((costs.min() - costs) / 2)
        chances /= chances.sum()
        self._gain = np.tensordot(chances * shared, inverses, 1)
        self._sizes = chances @ shared, chances @ own

    def relative_errors(self) -> Array:
        """For each class, the share by which its signal exceeds what its damping predicts."""
        errors = self._features.T @ self._gain @ self._misses
        return errors[:-1] + errors[-1]

    def uncertainty(self, signal: Array, unlike: float) -> tuple[Array, float]:
        """For a signal in each class: each miss's weight in its correction, and the misfit².

        Its state's own error is ``unlike`` times as large as a probe's.
        """
        features = np.append(signal, signal.sum())
        gains = self._gain @ (self._features @ features)
        rest, (shared, own) = features - gains @ self._features, self._sizes
        unshared = unlike**2 * features**2 @ self._scales + gains @ self._own @ gains
        return gains, float(shared * rest @ rest + own * unshared)
