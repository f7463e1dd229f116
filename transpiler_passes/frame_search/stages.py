"""Spending effort in stages, so that more of it can only improve a circuit.

There is one fixed series of *stages*, each at least as long as all before it, and effort only
says where the series stops. A stage goes on from what the earlier ones found, and offers
*candidates*: finished circuits, steered towards few gates, little depth or both. Nothing in a stage
depends on the effort or on the objective. The objective only chooses among all candidates, so it
gets at least as good a circuit, by its own measure, as any lower effort or other objective.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from qiskit_tt_mappers.annealing.driver import MAX_EFFORT, Settings

QUICK = 0.03
"""The lowest level, for use inside a loop."""
LEVELS = (QUICK, 0.1, 0.3, *(2.0**k for k in range(MAX_EFFORT.bit_length())))
"""The efforts at which stages end. Closer ones would leave less for the last stage's beams, and
twice the time in one beam saves about 2% of the gates."""
_STRING_SECONDS = 5e-4
"""A stage needs this much for each string, or most of its time goes into writing circuits out."""


class Stage(NamedTuple):
    """One stage of a search.

    Attributes:
        settings: With a seed of its own, its level as the effort, and the objective "balanced".
        share: Its part of the budget for effort 1.
    """

    settings: Settings
    share: float


def stages_of(settings: Settings, *, seconds: float, strings: int) -> list[Stage]:
    """The stages up to the level that is nearest to the effort. There is always one.

    A stage that is too short for its strings leaves its share to the next, unless it is the first.

    Args:
        settings: The user's.
        seconds: The budget at effort 1.
        strings: How many Pauli strings each candidate has.
    """
    least = _STRING_SECONDS * strings
    nearest = min(LEVELS, key=lambda level: abs(math.log(max(settings.effort, QUICK) / level)))
    stages: list[Stage] = []
    spent = 0.0
    for number, level in enumerate(LEVELS):
        if not stages or (level <= nearest and (level - spent) * seconds >= least):
            seed = settings.seed * len(LEVELS) + number
            own = replace(settings, seed=seed, effort=level, objective="balanced")
            stages.append(Stage(settings=own, share=level - spent))
            spent = level
    return stages
