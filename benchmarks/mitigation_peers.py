"""Readout mitigation alone and zero-noise extrapolation, as strong as we can make them.

They get our bases, our shift and our twirl. They also get two things for free: the
exact readout errors, and the exact variances by which their shots are shared out.
"""

import math
from dataclasses import replace

import numpy as np

from qiskit_tt_workflows.estimation.circuits.twirl import members
from qiskit_tt_workflows.estimation.jobs import ALL_MEMBERS, Job, JobBlock
from qiskit_tt_workflows.estimation.planning.planner import make_plan
from qiskit_tt_workflows.estimation.scheduling.packing import draw_flips


def folded(gates, factor):
    """Each noisy gate G as G(G†G)…, so that its noise is there ``factor`` times."""
    result = []
    for name, qubits, angles in gates:
        gate, half_turn = [name, qubits, angles], ["rz", qubits, [math.pi]]
        inverse = [half_turn, gate, half_turn] if name == "sx" else [gate]
        result += [gate] if name == "rz" else [gate, *[*inverse, gate] * (factor // 2)]
    return result


class Peers:
    """Each method draws the shots of one run from exact distributions, and returns its value."""

    def __init__(self, compiled, operator, sampler, device):
        plan = make_plan([compiled], [operator])
        errors = np.array([device.target["measure"][q,].error for q in plan.qubits])
        support = plan.terms.letters != 0
        shrink = np.where(support, 1 - 2 * errors, 1).prod(axis=1)
        masks, outcomes = support @ (1 << np.arange(len(errors))), np.arange(1 << len(errors))
        self._values = np.array(
            [
                (1.0 - 2 * (np.bitwise_count(outcomes[:, None] & masks[own]) % 2))
                @ (plan.terms.coefficients[own, 0] / shrink[own])
                for own in plan.members
            ]
        )
        self._plan = plan
        self._chances = {fold: self._distributions(plan, sampler, fold) for fold in (1, 3, 5)}

    @staticmethod
    def _distributions(plan, sampler, factor):
        (point,) = plan.points
        plan = replace(plan, points=[replace(point, gates=folded(point.gates, factor))])
        random = np.random.default_rng(0)
        flips = [draw_flips(plan, random) for _ in plan.bases]
        blocks = [JobBlock(0, basis, 0, ALL_MEMBERS, own) for basis, own in enumerate(flips)]
        (pub,) = Job(blocks, shots=1).pubs(plan)
        chances = sampler.probabilities(*pub)
        flipped = np.concatenate([members(np.array(own, np.uint8)) for own in flips])
        undo = flipped @ (1 << np.arange(len(plan.qubits)))
        chances = np.take_along_axis(chances, np.arange(chances.shape[1]) ^ undo[:, None], axis=1)
        return chances.reshape(len(blocks), 4, -1).mean(axis=1)

    def _parts(self, factor, shots, random):
        """The diagonal terms' sum and the others', at one noise factor."""
        chances = self._chances[factor]
        means = (chances * self._values).sum(axis=1, keepdims=True)
        spreads = np.sqrt((chances * (self._values - means) ** 2).sum(axis=1))
        counts = np.maximum(1, (shots * spreads / spreads.sum()).astype(int))
        sums = (random.multinomial(counts, chances) * self._values).sum(axis=1) / counts
        return np.array([sums[self._plan.diagonal].sum(), sums[~self._plan.diagonal].sum()])

    def _total(self, parts):
        return self._plan.terms.constants[0] + parts.sum()

    def readout(self, shots, random):
        return self._total(self._parts(1, shots, random))

    def linear(self, shots, random):
        one, three = self._parts(1, 0.75 * shots, random), self._parts(3, 0.25 * shots, random)
        return self._total(1.5 * one - 0.5 * three)

    def _three(self, shots, random):
        shares = {1: 0.5, 3: 0.36, 5: 0.14}
        return np.array([self._parts(f, share * shots, random) for f, share in shares.items()])

    def quadratic(self, shots, random):
        return self._total(np.array([15, -10, 3]) / 8 @ self._three(shots, random))

    def exponential(self, shots, random):
        one, three = self._parts(1, 0.65 * shots, random), self._parts(3, 0.35 * shots, random)
        return self._total(one * np.sqrt(np.abs(one) / np.maximum(np.abs(three), 1e-12)))

    def log_quadratic(self, shots, random):
        parts = self._three(shots, random)
        logs = np.log(np.maximum(np.abs(parts), 1e-12))
        return self._total(np.sign(parts[0]) * np.exp(np.array([15, -10, 3]) / 8 @ logs))


EXTRAPOLATIONS = ("linear", "quadratic", "exponential", "log_quadratic")
