"""What effort buys. Budgets count work through a model of its seconds, and never read the clock."""

import math
from typing import NamedTuple

from qiskit_tt_mappers.annealing.driver import Settings
from qiskit_tt_mappers.devices.graph import DeviceGraph
from transpiler_passes.frame_search.beam_state import PLANE_QUBITS
from transpiler_passes.frame_search.costs import TABLE_BITS
from transpiler_passes.frame_search.moves import move_table

NARROWEST = 4
"""A narrower beam wanders."""
_MAX_CHAINS = 256
"""Beyond this, effort only widens each chain's beams."""
_STATE_TIME = 260
"""Nanoseconds for a state, for each of its planes."""
_ROW_TIME = 2
"""For each row that is scored."""
_BLOCK_TIME = 3
"""For each such row and each block of couplers."""
_WIDEST = 1 << 15
"""The most states, over their planes. The states of two steps then take at most 150 MB."""
_TREE_TIME = 0.15
"""Beyond the cost table many supports need a Steiner tree: nanoseconds a row, for each qubit of the
graph and each letter of a string."""


class Allowance(NamedTuple):
    """The seconds of a search at effort 1.

    Attributes:
        rate: For each string.
        ceiling: The most, but for the rise.
        rise: What each string adds to the ceiling.
    """

    rate: float
    ceiling: float
    rise: float


FOR_STATES = Allowance(rate=0.022, ceiling=5, rise=0.0005)
"""Twice the time saves about 2% of the gates."""
FOR_UNITARIES = Allowance(rate=0.145, ceiling=12.5, rise=0.002)
"""A unitary also has a whole frame to undo."""
_FEW_STRINGS = 25
"""Fewer strings than this have few routes, so their time falls quadratically."""


def seconds_for(count: int, allowance: Allowance = FOR_UNITARIES) -> float:
    """The budget for this many strings at effort 1."""
    early = allowance.rate * count * min(1, count / _FEW_STRINGS)
    return min(early, allowance.ceiling + allowance.rise * count)


def count_chains(settings: Settings) -> int:
    """More effort goes half into more chains, which more workers can run, and half into each."""
    return min(_MAX_CHAINS, 2 * math.ceil(math.sqrt(3 * settings.effort) or 1))


def widest(graph: DeviceGraph) -> int:
    """The most states of a beam. More leave the processor's cache."""
    return _WIDEST // _planes(graph)


def state_time(graph: DeviceGraph, rows: int, weight: float) -> float:
    """The seconds that the beam spends on a state of which it scores this many Pauli rows.

    ``weight`` is the letters of a typical row. The times were fitted on trees, grids and cliques.
    """
    size = graph.num_qubits
    blocks = len(move_table(tuple(graph.couplers)).shifts)
    trees = _TREE_TIME * size * weight if size > TABLE_BITS else 0
    return 1e-9 * (_STATE_TIME * _planes(graph) + rows * (_ROW_TIME + _BLOCK_TIME * blocks + trees))


def _planes(graph: DeviceGraph) -> int:
    return math.ceil(graph.num_qubits / PLANE_QUBITS)
