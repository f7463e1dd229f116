"""What effort buys. Budgets count work through a model of its seconds, and never read the clock."""

import math
from typing import NamedTuple

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.costs import TABLE_BITS

_MAX_CHAINS = 256
"""Beyond this, effort only widens each chain's beams."""
_CACHED_QUBITS = 14
"""The cost table of this many qubits fits in a core's cache."""


class Allowance(NamedTuple):
    """Seconds for each string, until a ceiling that then rises slowly with each."""

    rate: float
    ceiling: float
    rise: float


FOR_STATES, FOR_UNITARIES = Allowance(0.0525, 11.25, 0.0015), Allowance(0.16, 14, 0.002)
"""Twice the time saves about 2% of the gates. A unitary also has a whole frame to undo."""
_FEW_STRINGS = 25
"""Fewer strings than this have few routes, so their time falls quadratically."""


def seconds_for(count: int, settings: Settings, allowance: Allowance = FOR_UNITARIES) -> float:
    """The budget for this many strings."""
    early = allowance.rate * count * min(1, count / _FEW_STRINGS)
    return settings.effort * min(early, allowance.ceiling + allowance.rise * count)


def count_chains(settings: Settings) -> int:
    """More effort goes half into more chains, which more workers can run, and half into each."""
    return min(_MAX_CHAINS, 2 * math.ceil(math.sqrt(3 * settings.effort) or 1))


def state_time(graph: DeviceGraph, window: int) -> float:
    """The seconds that the beam spends on one state, fitted on trees, grids and full graphs."""
    size, edges = graph.num_qubits, len(graph.couplers)
    string = 0.04 + 0.0045 * size + 0.002 * edges + 0.02 * max(0, size - _CACHED_QUBITS)
    if size > TABLE_BITS:  # Most supports are new, and need a Steiner tree.
        string += 0.0012 * size**2
    return 1e-6 * (0.5 + 0.045 * edges + window * string)
