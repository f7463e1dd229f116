"""Trotter-Suzuki product formulas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression

from qiskit_tt_mappers.algebra.hermitian import Term, commuting_groups
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle

MAX_FACTORS = 1_000_000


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
    ways = (range(count), range(count)[::-1])
    sweeps = enumerate(sweep_shares(order, 1 / steps))
    stages = [(part, share) for n, share in sweeps for part in ways[n % 2]]
    merged: list[tuple[int, float]] = []
    for part, share in stages * steps:
        merged.append((part, share + (merged.pop()[1] if merged and merged[-1][0] == part else 0)))
    return merged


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
    duration, groups = check_angle(time, "time"), commuting_groups(terms)
    generators, angles = [], []
    for part, share in product_formula(len(groups), steps, order):
        numeric = [t for t in groups[part] if not isinstance(t.weight, ParameterExpression)]
        symbolic = [t for t in groups[part] if isinstance(t.weight, ParameterExpression)]
        pieces = [(numeric, 1), *(([Term(mask, 1.0)], weight) for mask, weight in symbolic)]
        generators += [piece for piece, _ in pieces if piece]
        angles += [duration * (share * factor) for piece, factor in pieces if piece]
    return generators, angles
