"""The networks that an effort buys. They do not depend on the objective, and only grow with effort.

A search is run at each of some fixed *levels* of effort, up to the one that was given, and every
level's networks stay candidates. So more effort never gives a worse circuit, and the objective only
ranks.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from qiskit_tt_mappers.annealing.interrupts import stop_requested
from transpiler_passes.dynamics.networks.network import Costs, Network

_LOW_LEVELS = (0.0, 0.01, 0.03, 0.1, 0.3)
"""The levels below 1. From there on each is twice the last. Closer levels make a small change of
effort count, and repeat more work."""
_BALANCED_WEIGHT = 0.09
"""The gates for each mode that the main search pays to save one layer."""
_EXTREME_WEIGHTS = (0.004, 5.0)
"""The same for two further searches, for the fewest gates and for the least depth."""
_EXTREME_SHARE = 1 / 8
"""Their share of a level's effort. More helps those two objectives on irregular graphs."""

NetworkFinder = Callable[[float, float], Network]
"""A search, which takes an effort and the gates for each mode that one layer is worth."""


class NetworkLevel(NamedTuple):
    """What is known after a level.

    Attributes:
        effort: The level.
        networks: Those so far that no other beats in both gates and depth. The first is the best
            compromise.
    """

    effort: float
    networks: list[Network]


def effort_levels(effort: float) -> list[float]:
    """The levels up to an effort.

    Examples:
        >>> effort_levels(5)
        [0.0, 0.01, 0.03, 0.1, 0.3, 1.0, 2.0, 4.0]
    """
    levels = [level for level in _LOW_LEVELS if level <= effort]
    level = 1.0
    while level <= effort:
        levels.append(level)
        level *= 2
    return levels


def network_levels(search: NetworkFinder, costs: Costs, effort: float) -> Iterator[NetworkLevel]:
    """Runs the search at each level."""
    found: dict[tuple[int, int], Network] = {}  # The latest network of each gates and depth.
    unannealed: list[tuple[int, int]] = []
    for level in effort_levels(effort):
        # On a regular lattice the starting orders are the best, as the lower levels have shown.
        is_needless = level == 1 and _unbeaten(found) == unannealed
        if not is_needless:
            runs = [(level * _EXTREME_SHARE, weight) for weight in _EXTREME_WEIGHTS]
            for run_effort, depth_weight in [*runs, (level, _BALANCED_WEIGHT)]:
                network = search(run_effort, depth_weight)
                found[network.size(costs)] = network
        sizes = _unbeaten(found)
        if level == 0:
            unannealed = sizes
        yield NetworkLevel(effort=level, networks=[found[size] for size in sizes])
        if stop_requested():
            return


def _unbeaten(found: dict[tuple[int, int], Network]) -> list[tuple[int, int]]:
    """The sizes that no other beats in both gates and depth, the best compromise first."""
    sizes: list[tuple[int, int]] = []
    for gates, depth in sorted(found):
        if not sizes or depth < sizes[-1][1]:
            sizes.append((gates, depth))
    layer_worth = _BALANCED_WEIGHT * len(found[sizes[0]].start)
    return sorted(sizes, key=lambda size: size[0] + layer_worth * size[1])
