"""Trotter-Suzuki product formulas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.hermitian import Term, commuting_groups, flipped_modes
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle
from qiskit_tt_mappers.ansatz.units import by_magnitude, multiply

MAX_FACTORS = 1_000_000
"""The longest formula that is written out as a list."""


def product_formula(count: int, steps: int, order: int) -> list[tuple[int, float]]:
    """Which of ``count`` parts acts at each stage, and for what share of the whole time.

    Args:
        count: The number of parts.
        steps: The number of steps.
        order: 1, 2, 4, 6 or 8.

    Returns:
        (part, share) pairs, with neighbouring stages of one part merged.

    Raises:
        ValueError: The steps or the order are not valid, or there are over ``MAX_FACTORS`` stages.

    Examples:
        >>> product_formula(2, 1, 2)
        [(0, 0.5), (1, 1.0), (0, 0.5)]
    """
    if not isinstance(steps, int | np.integer) or steps < 1:
        raise ValueError(f"steps must be a positive integer, not {steps!r}.")
    if order not in (1, 2, 4, 6, 8):
        raise ValueError(f"order must be 1, 2, 4, 6 or 8, not {order!r}.")
    if max(1, count) * steps * sweeps_per_step(order) > MAX_FACTORS:
        raise ValueError(f"the formula has more than {MAX_FACTORS:,} factors. Use fewer steps.")
    one_step = []
    for sweep, share in enumerate(sweep_shares(order, 1 / steps)):
        parts = reversed(range(count)) if sweep % 2 else range(count)
        one_step += [(part, share) for part in parts]
    stages: list[tuple[int, float]] = []
    for part, share in one_step * steps:
        if stages and stages[-1][0] == part:
            share += stages.pop()[1]
        stages.append((part, share))
    return stages


def sweeps_per_step(order: int) -> int:
    """How many times one step goes through the parts.

    Args:
        order: 1, or an even number.

    Returns:
        The length of ``sweep_shares``, without building it.
    """
    return 1 if order == 1 else 2 * 5 ** (order // 2 - 1)


def sweep_shares(order: int, step: float = 1.0) -> list[float]:
    """Suzuki's division of one step among its sweeps, which go forwards and backwards in turn.

    S₂(t) is a sweep of t/2 and its reverse. Sₖ(t) = Sₖ₋₂(ut)² · Sₖ₋₂((1 − 4u)t) · Sₖ₋₂(ut)², with
    u = 1/(4 − 4^(1/(k − 1))). See Hatano and Suzuki, "Finding exponential product formulas of
    higher orders", arXiv:math-ph/0506007.

    Args:
        order: 1, or an even number.
        step: The step's duration.

    Returns:
        The duration of each sweep.
    """
    shares = [step] if order == 1 else [step / 2, step / 2]
    for level in range(4, order + 1, 2):
        outer = 1 / (4 - 4 ** (1 / (level - 1)))
        scales = (outer, outer, 1 - 4 * outer, outer, outer)
        shares = [share * scale for scale in scales for share in shares]
    return shares


def trotter_factors(
    terms: Sequence[Term], time: Any, steps: int, order: int
) -> tuple[list[list[Term]], list[Angle]]:
    """The generators and angles of a formula for exp(−i·time·Σ terms).

    Args:
        terms: The Hamiltonian's terms, whose order sets that of the factors.
        time: A number or a parameter.
        steps: The number of steps.
        order: 1, 2, 4, 6 or 8.

    Returns:
        The terms of each generator, and each one's angle.

    Raises:
        ValueError: The time is not real and finite, or ``product_formula`` refuses.
    """
    duration = check_angle(time, "time")
    parts = [_generators(group) for group in commuting_groups(terms)]
    generators = []
    angles = []
    for part, share in product_formula(len(parts), steps, order):
        for generator, scale in parts[part]:
            generators.append(generator)
            angles.append(multiply(duration, multiply(share, scale)))
    return generators, angles


def _generators(group: Sequence[Term]) -> list[tuple[list[Term], Angle]]:
    """Commuting terms as generators with numeric weights, each with the factor that it lacks."""
    numeric = [term for term in group if not isinstance(term.weight, ParameterExpression)]
    symbolic = [term for term in group if isinstance(term.weight, ParameterExpression)]
    # In one generator, rounding would lose a field beside one that is 10¹² times as large.
    pieces = [numeric] if flipped_modes(group[0].mask) else by_magnitude(numeric)
    generators: list[tuple[list[Term], Angle]] = [(piece, 1) for piece in pieces if piece]
    return generators + [([Term(mask, 1.0)], weight) for mask, weight in symbolic]
