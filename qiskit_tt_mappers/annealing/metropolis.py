"""The acceptance rule and the cooling schedule that every annealer shares."""

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.kernel import inner


@inner
def accepts(rise: float, temperature: float, chance: float) -> bool:
    """Metropolis's rule: take a move that raises the cost with probability exp(−rise/temperature).

    ``chance`` is uniform from 0 to 1. It comes from the caller, so that each search keeps its own
    stream of random numbers. A rise that is not a number is refused.
    """
    return rise <= 0 or chance < np.exp(-rise / temperature)


def cooling(progress: Array, hot: float, cold: float, scale: float = 1.0) -> Array:
    """Temperatures that fall geometrically from scale·hot to scale·cold as progress goes 0 to 1."""
    return scale * hot * (cold / hot) ** progress
