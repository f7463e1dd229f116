"""Annealing the places of qubits, so that those of each block are near each other."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.algebra.bits import GOLDEN, Array, mix
from qiskit_tt_mappers.algebra.kernel import helper, kernel
from qiskit_tt_mappers.annealing.metropolis import accepts
from transpiler_passes.steps.schedule import Lists

_CHAIN_WEIGHT = 0.5
"""The pull between neighbours in a string that is too long to be routed, beside a pair's 1."""


class Attraction(NamedTuple):
    """Each qubit's partners, and in the same order how strongly it is drawn to each."""

    partners: Lists
    weights: Array
    burdens: Array
    """What each place adds to the price of a link, for the errors of its couplers."""

    @classmethod
    def of(cls, blocks: Sequence[Sequence[int]], width: int, burdens: Array) -> "Attraction":
        """For blocks on as many qubits as places. Those beyond ``width`` count as chains."""
        pulls: Counter[tuple[int, int]] = Counter()
        for qubits in blocks:
            is_long = len(qubits) > width
            for pair in pairwise(qubits) if is_long else combinations(qubits, 2):
                pulls[pair] += _CHAIN_WEIGHT if is_long else 2 / len(qubits)  # type: ignore[assignment]
        rows: list[dict[int, float]] = [{} for _ in burdens]
        for (a, b), weight in pulls.items():
            rows[a][b] = rows[b][a] = weight
        weights = np.array([weight for row in rows for weight in row.values()], float)
        return cls(Lists.of([list(row) for row in rows]), weights / weights.mean(), burdens)


@helper
def _pull(
    qubit: int, places: Array, attraction: Attraction, distances: Array, prices: Array
) -> float:
    total, partners, place = 0.0, attraction.partners, np.uint64(places[qubit])
    burden = attraction.burdens[place]
    # Unsigned indices spare Numba's test for negative ones.
    for k in range(np.uint64(partners.starts[qubit]), np.uint64(partners.starts[qubit + 1])):
        distance = distances[place, np.uint64(places[np.uint64(partners.items[k])])]
        total += attraction.weights[k] * (prices[np.uint64(distance)] + burden)
    return total


@kernel
def anneal_places(
    places: Array,
    attraction: Attraction,
    neighbours: Lists,
    distances: Array,
    prices: Array,
    temperatures: Array,
    seed: np.uint64,
) -> None:
    """Tries one exchange at each temperature, to lower Σ weight·prices[distance].

    An exchange brings a qubit one or two couplers from a partner. ``places`` is a permutation.
    """
    holders, partners = np.argsort(places), attraction.partners
    owners = np.repeat(np.arange(len(places)), np.diff(partners.starts))
    for temperature in temperatures:
        seed += GOLDEN
        word = mix(seed)
        link = np.int64((word >> np.uint64(32)) * np.uint64(len(owners)) >> np.uint64(32))
        qubit, place = owners[link], places[partners.items[link]]
        for hop in range(1 + np.int64(word & np.uint64(1))):
            first, last = neighbours.starts[place], neighbours.starts[place + 1]
            byte = np.int64(word >> np.uint64(8 + 8 * hop) & np.uint64(255))
            place = neighbours.items[first + (byte * (last - first) >> 8)]
        other, origin = holders[place], places[qubit]
        rise = -_pull(qubit, places, attraction, distances, prices)
        rise -= _pull(other, places, attraction, distances, prices)
        places[qubit], places[other] = place, origin
        rise += _pull(qubit, places, attraction, distances, prices)
        rise += _pull(other, places, attraction, distances, prices)
        if accepts(rise, temperature, np.float64(mix(word) >> np.uint64(11)) / (1 << 53)):
            holders[place], holders[origin] = qubit, other
        else:
            places[qubit], places[other] = origin, place
