"""Fixed extrapolations of a quench to no noise, as strong as we can make them.

They get our bases, our twirls and our decoupling, and their readout calibration costs no shot. Each
extrapolates every Pauli term on its own. The noise is amplified in one of two ways: each two-qubit
gate is repeated, by qiskit-mitigation's pass, or the whole circuit is folded, as ours is.
"""

import warnings
from functools import cache

import numpy as np
from qiskit_mitigation.zne.extrapolation import _process_extrapolated_expectation_values
from qiskit_mitigation.zne.gate_folding import GateFoldingPass

from qiskit_tt_workflows.estimation.fit.readings import Readings
from qiskit_tt_workflows.estimation.jobs import ALL_MEMBERS, READOUT_FOLD, Job, JobBlock
from qiskit_tt_workflows.estimation.planning.bases import modelled_spreads
from qiskit_tt_workflows.estimation.scheduling.packing import draw_flips, draw_seeds

QUARTETS = 6
"""Quartets of twirls for each fold and basis."""
TWO_FOLDS = {1: 0.6, 3: 0.4}
"""Each fold's share of the shots."""
THREE_FOLDS = {1: 0.5, 3: 0.35, 5: 0.15}
EQUAL_FOLDS = {1: 1 / 3, 3: 1 / 3, 5: 1 / 3}
"""As qiskit-mitigation shares them."""
RICHARDSON = np.array([15, -10, 3]) / 8
"""The parabola through the folds 1, 3 and 5, at 0."""


def linear(means, errors):
    return 1.5 * means[0] - 0.5 * means[1]


def quadratic(means, errors):
    return RICHARDSON @ means


def exponential(means, errors):
    """A term whose means change sign, or grow, has no such fit. It is extrapolated linearly."""
    ratio = means[0] / np.where(means[1] == 0, np.inf, means[1])
    return np.where(ratio >= 1, means[0] * np.sqrt(np.abs(ratio)), linear(means, errors))


def log_quadratic(means, errors):
    """A term that is within three errors of 0 at some fold is extrapolated quadratically."""
    is_clear = (means * np.sign(means[0]) > 3 * errors).all(axis=0)
    logs = np.log(np.maximum(np.abs(means), 1e-12))
    return np.where(is_clear, np.sign(means[0]) * np.exp(RICHARDSON @ logs), RICHARDSON @ means)


def qiskit_mitigation(means, errors):
    """Its own fit and its own choice, with the defaults of Runtime's Estimator."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = [
            _process_extrapolated_expectation_values(
                own, error, "Z", list(EQUAL_FOLDS), ("exponential", "linear")
            )
            for own, error in zip(means.T, errors.T, strict=True)
        ]
    return np.array([fit[0] for fit in fits])


RIVALS = {
    "plain": (exponential, TWO_FOLDS, "gates"),
    "qiskit-mitigation": (qiskit_mitigation, EQUAL_FOLDS, "gates"),
    **{
        f"{fit.__name__.replace('_', '-')}, {what}": (fit, shares, what)
        for what in ("gates", "circuit")
        for fit, shares in (
            (linear, TWO_FOLDS),
            (exponential, TWO_FOLDS),
            (quadratic, THREE_FOLDS),
            (log_quadratic, THREE_FOLDS),
        )
    },
}
"""By name: the fit, the folds, and what is folded."""


def rival_values(plan, sampler, shots, random):
    """For each of ``RIVALS``, the operators' values in one run of the plan's only circuit."""
    spreads = modelled_spreads(plan.given, plan.members, coherence=0.3)
    basis_shares = spreads / spreads.sum()
    supports = plan.terms.letters != 0
    seeds = draw_seeds(QUARTETS, random)

    @cache
    def samples(basis, fold, what):
        """Enough shots for any rival, in a list with an array for each quartet."""
        own_fold = fold if what == "circuit" else 1
        blocks = [
            JobBlock(0, basis, seed, ALL_MEMBERS, draw_flips(plan, random), fold=own_fold)
            for seed in seeds
        ]
        share = 1 if fold == READOUT_FOLD else basis_shares[basis] * max(TWO_FOLDS.values())
        job = Job(blocks, shots=max(8, round(share * shots / (4 * QUARTETS))))
        ((circuit, values),) = job.pubs(plan)
        if what == "gates":
            circuit = GateFoldingPass(fold)(circuit)
        (result,) = sampler.run([(circuit, values)], shots=job.shots).result()
        job.take([result.data.meas], len(plan.qubits))
        return [own for _, own in job.readings()]

    readout = Readings(samples(0, READOUT_FOLD, "circuit"), supports, seeds).means

    def measure(fold, share, what):
        """Each term's mean and its error, both corrected for the readout."""
        means = np.zeros(len(supports))
        errors = np.ones(len(supports))
        for basis, members in enumerate(plan.members):
            each = max(8, round(share * basis_shares[basis] * shots / (4 * QUARTETS)))
            blocks = samples(basis, fold, "circuit" if fold == 1 else what)
            readings = Readings([own[:, :each] for own in blocks], supports[members], seeds)
            means[members] = readings.means
            errors[members] = np.sqrt((1.001 - readings.means**2) / readings.shots)
        return means / readout, errors / readout

    values = {}
    for name, (fit, shares, what) in RIVALS.items():
        means, errors = zip(*(measure(*entry, what) for entry in shares.items()), strict=True)
        terms = np.clip(fit(np.array(means), np.array(errors)), -1, 1)
        values[name] = plan.given.operator_values(terms)
    return values
